//! Converts between URIs and paths.

use std::path::{Path, PathBuf};

use analysis::paths;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tower_lsp_server::ls_types::Uri;

/// All but RFC 3986's unreserved characters and the separator, as VS Code escapes.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

/// Gives one path for all spellings of a document. What is not a file gets a path without a root, which is never read.
pub(super) fn to_path(uri: &Uri) -> PathBuf {
    paths::normalize(path_text(uri, cfg!(windows)).as_ref())
}

/// `Uri::from_file_path` would give a file on a Windows share a URI without a host, which no editor opens.
pub(super) fn from_path(path: &Path) -> Option<Uri> {
    path.has_root().then(|| uri_text(&path.to_string_lossy(), cfg!(windows)).parse().ok())?
}

fn path_text(uri: &Uri, is_windows: bool) -> String {
    let decoded = uri.path().decode().to_string_lossy();
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") {
        let query = uri.query().map(|query| format!("{query}:")).unwrap_or_default();
        return format!("{}:{query}{}", uri.scheme(), decoded).replace(['/', '\\'], "_");
    }
    let host = uri.authority().map(|it| it.host()).filter(|host| !host.is_empty() && *host != "localhost");
    match (host, decoded.as_bytes()) {
        (Some(host), _) => format!("//{}{decoded}", percent_decode_str(host).decode_utf8_lossy()),
        (None, [b'/', drive, b':', ..]) if drive.is_ascii_alphabetic() => {
            format!("{}{}{}", if is_windows { "" } else { "/" }, decoded[1..2].to_ascii_uppercase(), &decoded[2..])
        }
        _ => decoded.into_owned(),
    }
}

fn uri_text(path: &str, is_windows: bool) -> String {
    let host_and_path = if is_windows {
        let on_share =
            path.strip_prefix(r"\\?\UNC\").or(path.strip_prefix(r"\\").filter(|rest| !rest.starts_with('?')));
        match on_share.or(path.strip_prefix("//")) {
            Some(host_and_path) => host_and_path.replace('\\', "/"),
            None => format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")),
        }
    } else {
        path.to_owned()
    };
    format!("file://{}", utf8_percent_encode(&host_and_path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::{path_text, uri_text};

    #[test]
    fn windows_paths_and_shares_have_the_uris_that_editors_expect() {
        for (path, uri, path_again) in [
            (
                r"\\server\share\my models\a.cfg",
                "file://server/share/my%20models/a.cfg",
                "//server/share/my models/a.cfg",
            ),
            (r"//server/share\a.cfg", "file://server/share/a.cfg", "//server/share/a.cfg"),
            (r"\\?\UNC\server\share\a.cfg", "file://server/share/a.cfg", "//server/share/a.cfg"),
            (r"\\wsl$\Debian\a.cfg", "file://wsl%24/Debian/a.cfg", "//wsl$/Debian/a.cfg"),
            (r"C:\modèles\a.cfg", "file:///C%3A/mod%C3%A8les/a.cfg", "C:/modèles/a.cfg"),
            (r"\\?\C:\a.cfg", "file:///C%3A/a.cfg", "C:/a.cfg"),
        ] {
            assert_eq!(uri_text(path, true), uri);
            assert_eq!(path_text(&uri.parse().unwrap(), true), path_again);
        }
        assert_eq!(uri_text(r"/home/a\b.cfg", false), "file:///home/a%5Cb.cfg");
    }
}
