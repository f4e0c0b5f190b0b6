mod keymap;
mod notation;
