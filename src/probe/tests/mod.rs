mod messages;
mod output;
