//! Exact colours for a terminal that has only xterm's 256.

use ratatui::buffer::Buffer;
use ratatui::style::Color;

/// The strengths of each channel in the colour cube, which begins at 16. The greys begin at 232.
const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];

/// A terminal without 24-bit colour misreads it as other attributes, so it is sent only where it is promised.
pub fn has_exact_colours() -> bool {
    let says =
        |name, words: &[&str]| std::env::var(name).is_ok_and(|value| words.iter().any(|word| value.ends_with(word)));
    says("COLORTERM", &["truecolor", "24bit"]) || says("TERM", &["-direct"])
}

pub fn approximate(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        cell.fg = nearest(cell.fg);
        cell.bg = nearest(cell.bg);
    }
}

pub(super) fn nearest(colour: Color) -> Color {
    let Color::Rgb(red, green, blue) = colour else { return colour };
    let exact = [red, green, blue];
    let distance = |index: &u8| -> u32 {
        exact.iter().zip(channels(*index)).map(|(own, other)| u32::from(own.abs_diff(other)).pow(2)).sum()
    };
    let level = |channel: u8| (0..6).min_by_key(|&level| LEVELS[usize::from(level)].abs_diff(channel)).unwrap_or(0);
    let in_cube = 16 + 36 * level(red) + 6 * level(green) + level(blue);
    let mean = exact.map(u16::from).iter().sum::<u16>() / 3;
    let grey = 232 + (mean.saturating_sub(3) / 10).min(23) as u8;
    Color::Indexed(std::cmp::min_by_key(in_cube, grey, distance))
}

pub(super) fn channels(index: u8) -> [u8; 3] {
    match index.checked_sub(232) {
        Some(grey) => [8 + 10 * grey; 3],
        None => [36, 6, 1].map(|weight| LEVELS[usize::from((index - 16) / weight % 6)]),
    }
}
