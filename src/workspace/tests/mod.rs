mod python;
mod steps;
