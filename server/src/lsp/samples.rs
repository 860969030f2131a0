//! The request `fxlab/samples`, which tells an editor's picker what to offer first.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use analysis::{config, paths};
use runner::walk;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::Uri;

use super::session::Session;

/// The session answers nothing else meanwhile, so a huge workspace is not walked to its end.
const MAX_FILES_SEEN: usize = 5000;
const MAX_LIKELY: usize = 30;
/// Folders whose names start like this usually hold data to compress.
const DATA_FOLDERS: [&str; 6] = ["sample", "corpus", "corpora", "data", "test", "bench"];
/// These go with scripts, or are what fxlab and fxv write, and are rarely what one wants to compress.
const UNLIKELY_EXTENSIONS: [&str; 6] = ["dict", "fxv", "toml", "lock", "md", "csv"];

#[derive(Deserialize)]
pub(super) struct SamplesParams {
    pub(super) uri: Uri,
}

#[derive(Serialize)]
pub(super) struct Suggestion {
    pub(super) path: PathBuf,
    /// For a folder, this is the sum of its files.
    pub(super) bytes: u64,
    reason: Reason,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Reason {
    Recent,
    Configured,
    Likely,
}

impl Session {
    /// The best comes first.
    pub(super) fn suggest_samples(&self, params: &SamplesParams) -> Vec<Suggestion> {
        let file = self.file(&params.uri);
        let script = file.path(&self.db);
        let configured = config::of(&self.db, file).samples(script).iter().map(|setting| setting.path.clone());
        let candidates = (self.history.recent_samples.iter().cloned().map(|path| (path, Reason::Recent)))
            .chain(configured.map(|path| (path, Reason::Configured)))
            .chain(self.likely_samples(script).into_iter().map(|path| (path, Reason::Likely)));
        let mut suggestions = Vec::<Suggestion>::new();
        for (path, reason) in candidates {
            if let Some(bytes) = size(&path).filter(|_| suggestions.iter().all(|known| known.path != path)) {
                suggestions.push(Suggestion { path, bytes, reason });
            }
        }
        suggestions
    }

    /// Ranks the workspace's data files: those in a folder for data first, and then those near the script.
    fn likely_samples(&self, script: &Path) -> Vec<PathBuf> {
        let root = self.roots.iter().map(PathBuf::as_path).find(|root| script.starts_with(root));
        let own_folder = script.parent().filter(|folder| folder.has_root());
        let Some(root) = root.or(own_folder).or(self.roots.first().map(PathBuf::as_path)) else { return Vec::new() };
        let is_data = |path: &PathBuf| {
            !walk::has_known_extension(path) && !UNLIKELY_EXTENSIONS.contains(&paths::extension(path).as_str())
        };
        let mut files = Vec::from_iter(walk::files(root).take(MAX_FILES_SEEN).flatten().filter(is_data));
        files.sort_by_cached_key(|path| {
            let folders = path.parent().and_then(|folder| folder.strip_prefix(root).ok()).into_iter().flatten();
            let mut names = folders.map(|name| name.to_string_lossy().to_lowercase());
            let is_in_data_folder = names.any(|name| DATA_FOLDERS.iter().any(|start| name.starts_with(start)));
            let nearness = path.iter().zip(script).take_while(|(own, other)| own == other).count();
            Reverse((is_in_data_folder, nearness))
        });
        files.truncate(MAX_LIKELY);
        files
    }
}

fn size(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    if metadata.is_dir() {
        return Some(walk::files(path).take(MAX_FILES_SEEN).flatten().filter_map(|file| size(&file)).sum());
    }
    metadata.is_file().then_some(metadata.len())
}
