//! The workbench's server. docs/workbench.md describes its routes.

mod folder;
mod guard;
mod part;
mod planning;
mod problem;
mod routes;
mod trials;
mod workers;

use std::net::TcpListener;
use std::sync::Arc;

use refeature::Options;

pub use folder::Folder;
pub use guard::Guard;

struct Server {
    folder: Folder,
    guard: Guard,
    workers: workers::Workers,
}

/// Serves until the process is told to stop. `options` are for the manufacturing view of a part without a product.
pub fn run(listener: TcpListener, folder: Folder, guard: Guard, options: Options) -> std::io::Result<()> {
    let server = Arc::new(Server { folder, guard, workers: workers::Workers::new(options) });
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
