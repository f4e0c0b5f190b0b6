mod moments;
mod reopening;
