//! As much of RFC 3986 as it takes to tell whether a `$ref` names an `$id` of the same file.

/// The part before `#`, and the part after it.
pub fn split_fragment(uri: &[u8]) -> (&[u8], &[u8]) {
    memchr::memchr(b'#', uri).map_or((uri, &[]), |at| (&uri[..at], &uri[at + 1..]))
}

/// The length of `scheme:`, or 0.
fn scheme_length(uri: &[u8]) -> usize {
    let name = uri.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    if name > 0 && uri.get(name) == Some(&b':') { name + 1 } else { 0 }
}

/// Splits before the path: `https://host` and `/a/b`.
fn split_origin(uri: &[u8]) -> (&[u8], &[u8]) {
    let scheme = scheme_length(uri);
    let host = uri[scheme..].strip_prefix(b"//").map_or(0, |rest| 2 + memchr::memchr(b'/', rest).unwrap_or(rest.len()));
    uri.split_at(scheme + host)
}

/// Resolves `reference` against `base`. Neither has a fragment.
pub fn join(base: &[u8], reference: &[u8]) -> Vec<u8> {
    let (origin, path) = split_origin(base);
    let whole = match reference {
        _ if scheme_length(reference) > 0 => reference.to_vec(),
        [] => base.to_vec(),
        [b'/', b'/', ..] => [&base[..scheme_length(base)], reference].concat(),
        [b'/', ..] => [origin, reference].concat(),
        _ if path.is_empty() && !origin.is_empty() => [origin, b"/", reference].concat(),
        _ => [origin, &path[..memchr::memrchr(b'/', path).map_or(0, |at| at + 1)], reference].concat(),
    };
    let (origin, path) = split_origin(&whole);
    let mut segments: Vec<&[u8]> = Vec::new();
    for segment in path.split(|&byte| byte == b'/') {
        match (segment, &segments[..]) {
            (b".", _) | (b"..", [b""]) => {}
            (b"..", [.., last]) if *last != b".." => segments.truncate(segments.len() - 1),
            _ => segments.push(segment),
        }
    }
    [origin, &segments.join(&b'/')].concat()
}
