//! The language server.
//!
//! One thread runs the protocol and is the only one that changes the database. It never analyses: each question is
//! asked of a snapshot on a worker thread, and an edit cancels them all.

mod backend;
mod background;
mod capabilities;
mod context;
mod documents;
mod features;
mod progress;
mod session;
mod settings;
mod transport;
mod typing;
mod workers;

use std::process::ExitCode;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::prelude::*;

pub(crate) use self::features::states;

/// Names the most detailed level of log to write to standard error.
const LOG_VARIABLE: &str = "SCHEMEFLOW_LOG";

/// Serves on standard input and output until the client leaves.
pub(crate) fn serve() -> Result<ExitCode, String> {
    crate::memory::keep_little();
    let level = std::env::var(LOG_VARIABLE).ok().and_then(|level| level.parse().ok()).unwrap_or(LevelFilter::WARN);
    // At `debug`, each stage of the work is logged with its time as it ends. The libraries' own logs would bury that.
    let targets = Targets::new().with_default(level.min(LevelFilter::WARN)).with_target("schemeflow", level);
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_span_events(FmtSpan::CLOSE);
    tracing_subscriber::registry().with(lines.with_target(false).log_internal_errors(false)).with(targets).init();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .map_err(|error| format!("cannot start the server: {error}"))?;
    let code = runtime.block_on(transport::serve(backend::service()));
    // A sweep of the disk may still be running.
    runtime.shutdown_background();
    Ok(code)
}
