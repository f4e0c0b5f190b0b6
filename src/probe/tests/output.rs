use crate::probe::output::OutputStream;

#[test]
fn a_character_is_never_split_between_two_takes() {
    let text = "aé東🙂z";
    let mut stream = OutputStream::default();
    let mut taken = Vec::new();
    for byte in text.bytes() {
        stream.add(&[byte]);
        taken.extend(stream.has_text().then(|| stream.take_whole_characters()));
    }
    assert_eq!(taken, ["a", "é", "東", "🙂", "z"]);
}

#[test]
fn bytes_that_are_no_text_hold_nothing_back() {
    let mut stream = OutputStream::default();
    stream.add(b"\xff!\xe6");
    assert_eq!(stream.take_whole_characters(), "\u{fffd}!");
    assert_eq!(stream.take_rest(), "\u{fffd}");
}
