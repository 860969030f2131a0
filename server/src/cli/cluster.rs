//! The flag that `tune` and `worth` share.

use std::sync::Arc;

use clap::Args;
use runner::cluster::Cluster;

use super::terminal;

#[derive(Args)]
pub(super) struct ClusterFlag {
    /// Measure on the workers of this Dask scheduler, such as tcp://HOST:8786
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    cluster: Option<String>,
}

/// Given no address, Dask would start a cluster of its own.
fn address(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty()).ok_or("write an address, such as tcp://HOST:8786")
}

impl ClusterFlag {
    pub(super) fn get(&self) -> Option<Cluster> {
        Some(Cluster { address: self.cluster.clone()?, python: None, on_notice: Arc::new(terminal::notice) })
    }
}
