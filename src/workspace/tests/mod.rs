mod pasted;
mod python;
mod steps;
