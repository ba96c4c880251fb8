use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tower_lsp::lsp_types::Url;

use super::BINARY;

/// A temporary folder.
pub struct Folder {
    /// It passes no link, as the working folder of a process does not. On macOS the temporary folder is behind one.
    root: PathBuf,
    _removed_on_drop: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Output {
    /// `None` if a signal ended the process.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let made = tempfile::Builder::new().prefix("schemeflow").tempdir().unwrap();
        let folder = Self { root: dunce::canonicalize(made.path()).unwrap(), _removed_on_drop: made };
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Runs the binary here, with the words of `arguments`.
    pub fn run(&self, arguments: &str) -> Output {
        self.run_with(&arguments.split_whitespace().collect::<Vec<_>>(), b"")
    }

    pub fn run_with(&self, arguments: &[&str], input: &[u8]) -> Output {
        self.run_command(Command::new(BINARY), arguments, input)
    }

    /// Runs it with a variable of the environment that names a folder here.
    pub fn run_knowing(&self, (variable, folder): (&str, &str), arguments: &str) -> Output {
        let mut command = Command::new(BINARY);
        command.env(variable, self.path(folder));
        self.run_command(command, &arguments.split_whitespace().collect::<Vec<_>>(), b"")
    }

    fn run_command(&self, mut command: Command, arguments: &[&str], input: &[u8]) -> Output {
        command.args(arguments).current_dir(self.root()).env_remove("CLICOLOR_FORCE");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// What `check` finds, each as `FILE:LINE:COLUMN CODE`.
    pub fn findings(&self, arguments: &str) -> Vec<String> {
        let found = self.run(&format!("check --format json {arguments}")).json();
        let brief = |it: &Value| {
            let file = it["file"].as_str().unwrap().replace('\\', "/");
            format!("{file}:{}:{} {}", it["line"], it["column"], it["code"].as_str().unwrap())
        };
        super::items(&found).iter().map(brief).collect()
    }
}

impl Output {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

pub fn uri_of(path: &Path) -> String {
    Url::from_file_path(path).unwrap().into()
}
