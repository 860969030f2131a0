//! The user's own settings, which the editor sends. Those of a project are in `fxlab.toml`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::ide::InlayHintKind;
use runner::cluster::Cluster;
use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::ls_types::notification::ShowMessage;
use tower_lsp_server::ls_types::{MessageType, ShowMessageParams};

use super::session::Session;
use super::task::Note;

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Settings {
    inlay_hints: InlayHints,
    cluster: ClusterSettings,
}

/// An empty text means none.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ClusterSettings {
    address: String,
    python: PathBuf,
}

/// A kind that is not named is shown.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct InlayHints {
    parameters: Option<bool>,
    values: Option<bool>,
    slots: Option<bool>,
    drives: Option<bool>,
}

impl Settings {
    pub(super) fn shows(&self, kind: InlayHintKind) -> bool {
        let setting = match kind {
            InlayHintKind::Parameter => self.inlay_hints.parameters,
            InlayHintKind::Value => self.inlay_hints.values,
            InlayHintKind::Slot => self.inlay_hints.slots,
            InlayHintKind::Drive => self.inlay_hints.drives,
        };
        setting.unwrap_or(true)
    }

    /// Where to tune and weigh. No command's argument can name it, since a project may have written that.
    pub(super) fn cluster(&self, note: Note) -> Option<Cluster> {
        let ClusterSettings { address, python } = &self.cluster;
        let on_notice = move |text: &str| {
            tracing::warn!("{text}");
            note.set(text.to_owned());
        };
        Some(Cluster {
            address: Some(address.trim().to_owned()).filter(|address| !address.is_empty())?,
            python: (python != Path::new("")).then(|| with_home(python)),
            on_notice: Arc::new(on_notice),
        })
    }
}

/// Puts the user's home folder in the place of a leading `~`.
fn with_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

impl Session {
    /// Some clients send the settings under the key `fxlab`, and some send them bare. Those that send nothing, or only
    /// another server's settings, change nothing.
    pub(super) fn configure(&mut self, sent: &Value) {
        let Some(own) = sent.get("fxlab").or(sent.get("inlayHints").or(sent.get("cluster")).map(|_| sent)) else {
            return;
        };
        match Option::<Settings>::deserialize(own).map(Option::unwrap_or_default) {
            Ok(settings) if settings == self.settings => {}
            Ok(settings) => {
                tracing::info!("the settings are now {settings:?}");
                self.settings = settings;
                if !self.open.is_empty() {
                    self.ask_to_refresh();
                }
            }
            Err(error) => {
                let message = format!("fxlab ignores its settings, since they have a mistake: {error}");
                self.outbox.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
            }
        }
    }
}
