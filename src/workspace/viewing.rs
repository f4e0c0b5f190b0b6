//! Viewing a moment inside the current step.
