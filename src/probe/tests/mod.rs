mod messages;
mod output;
mod wire;
