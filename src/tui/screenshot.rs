//! A frame as plain text, and as an SVG picture.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::text;

const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
const PADDING: usize = 9;
/// What stands for the terminal's own colours.
const FOREGROUND: u32 = 0xd8dee4;
const BACKGROUND: u32 = 0x161b22;
const SIXTEEN: [u32; 16] = [
    0x21262d, 0xf47067, 0x6bc46d, 0xdaaa3f, 0x6cb6ff, 0xdca3f5, 0x56c9d4, 0xc0c8d0, 0x768390, 0xff938a, 0x8ddb8c,
    0xeac55f, 0x96d0ff, 0xeedcff, 0xb3f0ff, 0xffffff,
];

/// Each cell of a row with its column and width, without those that a wide character covers.
fn cells(buffer: &Buffer, y: u16) -> impl Iterator<Item = (usize, usize, &Cell)> {
    let mut x = 0;
    std::iter::from_fn(move || {
        let cell = buffer.cell((u16::try_from(x).ok()?, y))?;
        let width = text::width(cell.symbol()).max(1);
        x += width;
        Some((x - width, width, cell))
    })
}

pub fn text(buffer: &Buffer) -> String {
    let line = |y| cells(buffer, y).map(|(_, _, cell)| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n";
    (0..buffer.area.height).map(line).collect()
}

fn rgb(colour: Color) -> Option<u32> {
    use Color::*;
    let named = [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        Gray,
        DarkGray,
        LightRed,
        LightGreen,
        LightYellow,
        LightBlue,
        LightMagenta,
        LightCyan,
        White,
    ];
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    Some(match colour {
        Rgb(red, green, blue) => u32::from_be_bytes([0, red, green, blue]),
        Indexed(index @ ..16) => SIXTEEN[usize::from(index)],
        Indexed(index @ ..232) => {
            u32::from_be_bytes([0, level((index - 16) / 36), level((index - 16) / 6 % 6), level((index - 16) % 6)])
        }
        Indexed(index) => (8 + 10 * u32::from(index - 232)) * 0x010101,
        _ => SIXTEEN[named.iter().position(|&named| named == colour)?],
    })
}

/// Ink, paper and the rest of the style.
fn look(cell: &Cell) -> (u32, u32, Modifier) {
    let ink = rgb(cell.fg).unwrap_or(FOREGROUND);
    let paper = rgb(cell.bg).unwrap_or(BACKGROUND);
    if cell.modifier.contains(Modifier::REVERSED) { (paper, ink, cell.modifier) } else { (ink, paper, cell.modifier) }
}

/// Each run of like cells is placed and stretched to its columns, so the grid holds whatever font the viewer has.
pub fn svg(buffer: &Buffer) -> String {
    let width = usize::from(buffer.area.width) * CELL_WIDTH + 2 * PADDING;
    let height = usize::from(buffer.area.height) * CELL_HEIGHT + 2 * PADDING;
    let corner = buffer.content.get(usize::from(buffer.area.width)).or(buffer.content.first());
    let background = corner.and_then(|cell| rgb(cell.bg)).unwrap_or(BACKGROUND);
    let mut papers = String::new();
    let mut inks = String::new();
    for y in 0..buffer.area.height {
        let row: Vec<_> = cells(buffer, y).collect();
        let top = PADDING + usize::from(y) * CELL_HEIGHT;
        let extent = |run: &[(usize, usize, &Cell)]| {
            (PADDING + run[0].0 * CELL_WIDTH, run.iter().map(|cell| cell.1 * CELL_WIDTH).sum::<usize>())
        };
        for run in row.chunk_by(|a, b| look(a.2).1 == look(b.2).1).filter(|run| look(run[0].2).1 != background) {
            let (x, width) = extent(run);
            let paper = look(run[0].2).1;
            let _ = writeln!(
                papers,
                r##"<rect x="{x}" y="{top}" width="{width}" height="{CELL_HEIGHT}" fill="#{paper:06x}"/>"##
            );
        }
        let goes_on = |a: &Cell, b: &Cell| {
            look(a) == look(b) && (a.symbol() == b.symbol() || (a.symbol().is_ascii() && b.symbol().is_ascii()))
        };
        for run in row.chunk_by(|a, b| goes_on(a.2, b.2)) {
            let is_inked = |cell: &(usize, usize, &Cell)| cell.2.symbol() != " ";
            let (Some(first), Some(last)) = (run.iter().position(is_inked), run.iter().rposition(is_inked)) else {
                continue;
            };
            let (ink, _, modifier) = look(run[0].2);
            let run = &run[first..=last];
            let (x, width) = extent(run);
            let baseline = top + CELL_HEIGHT - 5;
            let words: String = run.iter().map(|cell| cell.2.symbol()).collect();
            let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let styles = [
                (Modifier::BOLD, r#" font-weight="bold""#),
                (Modifier::ITALIC, r#" font-style="italic""#),
                (Modifier::DIM, r#" opacity=".62""#),
                (Modifier::UNDERLINED, r#" text-decoration="underline""#),
            ];
            let style: String =
                styles.iter().filter(|(flag, _)| modifier.contains(*flag)).map(|(_, attribute)| *attribute).collect();
            let _ = writeln!(
                inks,
                r##"<text x="{x}" y="{baseline}" textLength="{width}" fill="#{ink:06x}"{style}>{words}</text>"##
            );
        }
    }
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<rect width="{width}" height="{height}" rx="6" fill="#{background:06x}"/>
<g shape-rendering="crispEdges">
{papers}</g>
<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="15">
<style>text {{ white-space: pre }}</style>
{inks}</g>
</svg>
"##
    )
}
