//! The files below `src`.

use std::fs;
use std::path::Path;

pub struct Source {
    /// Its path below `src`.
    pub file: String,
    pub text: String,
}

impl Source {
    pub fn new(file: &str, text: &str) -> Self {
        Self {
            file: file.replace('\\', "/"),
            text: text.replace("\r\n", "\n"),
        }
    }

    pub fn all() -> Vec<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let mut sources = Vec::new();
        for entry in walkdir::WalkDir::new(&root).sort_by_file_name() {
            let path = entry.unwrap().into_path();
            if path.extension().is_some_and(|extension| extension == "rs") {
                let file = path.strip_prefix(&root).unwrap().to_string_lossy();
                sources.push(Self::new(&file, &fs::read_to_string(&path).unwrap()));
            }
        }
        sources
    }

    pub fn stage(&self) -> &str {
        self.file.split(['/', '.']).next().unwrap()
    }

    /// The text without its comment lines.
    pub fn code(&self) -> String {
        let lines = self.text.lines().filter(|line| !line.trim_start().starts_with("//"));
        lines.collect::<Vec<_>>().join("\n")
    }

    /// The file without its unit tests, which end a file or have one to themselves.
    pub fn without_tests(&self) -> Self {
        if self.file.ends_with("/tests.rs") {
            return Self::new(&self.file, "");
        }
        let end = self.text.find("#[cfg(test)]\nmod tests {").unwrap_or(self.text.len());
        Self::new(&self.file, &self.text[..end])
    }

    pub fn syntax(&self) -> syn::File {
        syn::parse_file(&self.without_tests().text).unwrap_or_else(|error| panic!("{}: {error}", self.file))
    }
}
