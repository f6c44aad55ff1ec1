//! The workbench's server. docs/workbench.md describes its routes.

mod folder;
mod guard;
mod part;
mod problem;
mod routes;
mod workers;

use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;

use refeature::{Options, ViewDocument};
use serde::Serialize;

pub use folder::Folder;
pub use guard::{Guard, secret};

/// The views that every part is shown in.
pub const VIEWS: [&str; 2] = ["design", "manufacturing"];

/// All that the page shows of a part, whether it comes from the server or stands in a report.
#[derive(Default, Serialize)]
pub struct State {
    pub name: String,
    pub revision: u64,
    /// The product file that edits go to.
    pub file: Option<String>,
    pub views: Vec<ViewDocument>,
    pub log: Vec<refeature::LogEntry>,
    /// What the edit that made this revision did, if it came through this server.
    pub edited: Option<refeature::Edited>,
    pub violations: Vec<refeature::Violation>,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scene: Option<refeature_workbench::Scene>,
}

struct Server {
    folder: Folder,
    guard: Guard,
    workers: workers::Workers,
}

/// Serves until the process is told to stop. `options` are for the manufacturing view of a part without a product.
pub fn run(listener: TcpListener, folder: Folder, guard: Guard, options: Options) -> std::io::Result<()> {
    let drafts = Drafts::new()?;
    let server = Arc::new(Server { folder, guard, workers: workers::Workers::new(options, drafts.0.clone()) });
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let served = runtime.block_on(async {
        let listener = axum::serve::ListenerExt::tap_io(tokio::net::TcpListener::from_std(listener)?, |stream| {
            // Without it, a small reply can wait 40 ms for an acknowledgement.
            drop(stream.set_nodelay(true));
        });
        tokio::spawn(axum::serve(listener, routes::router(server)).into_future());
        stopped().await
    });
    // Work in hand is not waited for: an edit is one transaction, and one that is cut short was never confirmed.
    runtime.shutdown_background();
    served
}

#[cfg(unix)]
async fn stopped() -> std::io::Result<()> {
    use std::task::Poll;
    use tokio::signal::unix::{SignalKind, signal};
    let mut signals = [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?];
    let any = |context: &mut std::task::Context| match signals.iter_mut().any(|one| one.poll_recv(context).is_ready()) {
        true => Poll::Ready(Ok(())),
        false => Poll::Pending,
    };
    std::future::poll_fn(any).await
}

#[cfg(not(unix))]
async fn stopped() -> std::io::Result<()> {
    tokio::signal::ctrl_c().await
}

/// A private folder for the products of parts that have only been looked at. It goes with the server.
struct Drafts(PathBuf);

impl Drafts {
    fn new() -> std::io::Result<Self> {
        let path = std::env::temp_dir().join(format!("refeature-{}", secret()?));
        let builder = &mut std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        let named = |error: std::io::Error| std::io::Error::other(format!("{}: {}", path.display(), error.kind()));
        builder.create(&path).map_err(named)?;
        Ok(Self(path))
    }
}

impl Drop for Drafts {
    fn drop(&mut self) {
        drop(std::fs::remove_dir_all(&self.0));
    }
}
