mod messages;
mod output;
mod records;
mod wire;
