//! Text files as editors and shells save them.

use std::io::{Error, ErrorKind, Result};

/// Turns UTF-16 and UTF-32 into UTF-8, and drops byte-order marks. Other bytes stay as they are.
///
/// Without a mark, the wide encodings are told by their zero bytes: each of pegopt's formats starts in ASCII.
pub fn decode(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let (width, is_big_endian) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, 1..0x80, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => (2, true),
        _ => return Ok(without_marks(bytes)),
    };
    let units = bytes.chunks(width).map(|unit| {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if is_big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    });
    let text: Option<String> = match width {
        _ if !bytes.len().is_multiple_of(width) => None,
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.ok()).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    let fault = format!("the file starts as UTF-{}, but is cut short or damaged", width * 8);
    Ok(without_marks(text.ok_or(Error::new(ErrorKind::InvalidData, fault))?.into()))
}

/// Like [`decode`], for formats that must be Unicode throughout. Lines end in `\n`, whatever they ended in.
pub fn decode_text(bytes: Vec<u8>) -> Result<String> {
    let text = String::from_utf8(decode(bytes)?).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = before.split(|&byte| byte == b'\n').count();
        Error::new(
            ErrorKind::InvalidData,
            format!("line {line} is not UTF-8; save the file as that"),
        )
    })?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn without_marks(mut bytes: Vec<u8>) -> Vec<u8> {
    let marks = bytes.chunks(3).take_while(|&chunk| chunk == "\u{feff}".as_bytes()).count();
    bytes.drain(..3 * marks);
    bytes
}
