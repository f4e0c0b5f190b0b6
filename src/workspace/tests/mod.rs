mod background;
mod findings;
mod pasted;
mod python;
mod reach;
mod steps;
