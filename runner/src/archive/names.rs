//! The names of the files in an archive. A stranger has chosen them, so none may lead out of the target folder.

use std::path::PathBuf;

use analysis::text::Source;

/// Windows takes these for devices in every folder, and with any extension.
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
const NUMBERED_DEVICES: [&str; 2] = ["COM", "LPT"];

/// fxlab writes UTF-8 and fxv the system's code page, which can only be guessed.
pub(super) fn decode(name: &[u8]) -> String {
    str::from_utf8(name).map_or_else(|_| Source::decode(name.to_vec()).text().to_owned(), str::to_owned)
}

/// The name as a path below the target folder. The error completes a sentence that starts with "it".
pub(super) fn to_path(name: &str) -> Result<PathBuf, &'static str> {
    match name.as_bytes() {
        [] => return Err("is empty"),
        [b'/' | b'\\', ..] => return Err("starts at a root"),
        [drive, b':', ..] if drive.is_ascii_alphabetic() => return Err("starts with a drive"),
        _ => {}
    }
    let parts = name.split(['/', '\\']);
    parts.clone().try_for_each(|part| check_part(part, cfg!(windows)))?;
    Ok(parts.collect())
}

fn check_part(part: &str, is_windows: bool) -> Result<(), &'static str> {
    match part {
        ".." => Err("leads out of the folder by `..`"),
        "" | "." => Err("has a part that names nothing"),
        _ if part.contains(char::is_control) => Err("has a control character"),
        _ if is_device(part) => Err("names a device on Windows"),
        // A colon names a drive or a hidden stream, and the dots and spaces at the end are dropped.
        _ if is_windows && (part.contains([':', '<', '>', '"', '|', '?', '*']) || part.ends_with(['.', ' '])) => {
            Err("is not allowed on Windows")
        }
        _ => Ok(()),
    }
}

/// Whether Windows can create a file of this name, which has passed [`to_path`].
pub(super) fn suits_windows(name: &str) -> bool {
    name.split('/').all(|part| check_part(part, true).is_ok())
}

fn is_device(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or(part).trim_end_matches(' ').to_ascii_uppercase();
    let is_numbered = |device: &str| {
        let number = stem.strip_prefix(device).and_then(|rest| rest.parse::<char>().ok());
        number.is_some_and(|digit| digit.is_ascii_digit() || "¹²³".contains(digit))
    };
    DEVICES.contains(&stem.as_str()) || NUMBERED_DEVICES.into_iter().any(is_numbered)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_could_leave_the_folder_are_refused() {
        let names =
            ["", "/a", "\\a", "\\\\host\\a", "c:a", "C:/a", "..", "a/../../b", "a\\..\\..\\b", "a//b", "a/", "a\0"];
        let devices = ["nul", "a/CON.txt", "aux .c", "Com1", "lpt².log", "conout$"];
        for name in names.into_iter().chain(devices) {
            assert!(to_path(name).is_err(), "{name}");
        }
        for name in ["a/b:stream", ".. ", "a.", "what?"] {
            assert!(!suits_windows(name), "{name}");
        }
    }

    #[test]
    fn ordinary_names_pass() {
        for name in ["a", ".hidden", "a..b", "console.txt", "com10", "null/é"] {
            assert_eq!(to_path(name), Ok(name.into()));
        }
        assert_eq!(to_path("a\\b"), Ok(["a", "b"].iter().collect()));
        assert_eq!([decode(b"caf\xe9"), decode("café".as_bytes())], ["café"; 2]);
    }
}
