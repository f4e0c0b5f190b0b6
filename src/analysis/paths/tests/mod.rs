mod roots;
mod search;
