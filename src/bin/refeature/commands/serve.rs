//! `refeature serve`

use std::io::ErrorKind;
use std::net::{IpAddr, TcpListener};
use std::path::PathBuf;

use clap::Args;
use refeature::Input;

use crate::arguments::Recognition;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::server::{Folder, Guard};
use crate::units::Units;
use crate::{output, server};

const PORT: u16 = 7341;
const TOKEN: &str = "REFEATURE_TOKEN";

const EXAMPLES: &str = "\
Examples:
  refeature serve part.step
  refeature serve jobs/                   every part in a folder
  refeature serve jobs/ --bind 0.0.0.0    for colleagues too, who need the token that it prints

The first edit of part.step makes the product file part.step.rfp beside it. REFEATURE_TOKEN sets a token of your own.";

/// Show a part's views side by side in a browser, and edit them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// A STEP file, a design as text, a product file, or a folder of them
    input: PathBuf,
    /// The address to listen on. Any but loopback needs a token
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    bind: IpAddr,
    /// The port to listen on, where 0 is any [default: 7341, or any if that is taken]
    #[arg(long)]
    port: Option<u16>,
    /// A host name that others reach the server by
    #[arg(long, value_name = "HOST")]
    name: Vec<String>,
    #[command(flatten)]
    recognition: Recognition,
}

impl Serve {
    pub fn run(self) -> Result<(), Failure> {
        let (progress, name) = (Progress::default(), self.input.display().to_string());
        let options = self.recognition.options(Units::default(), &progress)?;
        let token = std::env::var_os(TOKEN).map(|token| token.to_string_lossy().into_owned());
        let sound =
            |token: &String| token.len() >= 16 && token.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if !token.iter().all(sound) {
            return Err(Failure::Usage(format!("{TOKEN}: give 16 or more letters, digits, `-` and `_`")));
        }
        if !self.input.is_dir() {
            progress.during(&name, || Input::read(&self.input))?;
        }
        let folder = Folder::new(&self.input);
        let folder = folder.map_err(|error| Failure::Input(format!("{name}: it cannot be read: {}", error.kind())))?;
        let port = self.port.unwrap_or(PORT);
        let listener = TcpListener::bind((self.bind, port)).or_else(|error| match error.kind() {
            ErrorKind::AddrInUse if self.port.is_none() => TcpListener::bind((self.bind, 0)),
            _ => Err(error),
        });
        let failed =
            |error: std::io::Error| Failure::Input(format!("{}, port {port}: it cannot serve: {error}", self.bind));
        let listener = listener.map_err(failed)?;
        let guard = listener.local_addr().and_then(|address| Guard::new(address, token, self.name)).map_err(failed)?;
        output::text(&format!("{}\n", guard.link()))?;
        output::note(&format!("serving {name}; stop it with Ctrl-C"));
        server::run(listener, folder, guard, options).map_err(failed)
    }
}
