mod findings;
mod pasted;
mod python;
mod steps;
