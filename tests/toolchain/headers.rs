//! Installed libraries against their headers, with the real linker as the judge.

use std::fs;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::machine::{self, LDLINT, shown};
use crate::{Outcome, trial};

const LIBCLANG: &str = "/usr/lib/llvm-19/lib/libclang-19.so.1";

struct Library {
    name: &'static str,
    header: &'static str,
    files: &'static [&'static str],
    /// How many promises it breaks, and one of them.
    broken: (usize, Option<&'static str>),
}

const LIBRARIES: [Library; 6] = [
    Library {
        name: "sqlite",
        header: "sqlite3.h",
        files: &["libsqlite3.a"],
        broken: (12, Some("sqlite3_snapshot_get")),
    },
    Library {
        name: "shared-sqlite",
        header: "sqlite3.h",
        files: &["libsqlite3.so"],
        broken: (12, Some("sqlite3_snapshot_get")),
    },
    Library {
        name: "zlib",
        header: "zlib.h",
        files: &["libz.a"],
        broken: (0, None),
    },
    Library {
        name: "png",
        header: "libpng16",
        files: &["libpng16.a"],
        broken: (0, None),
    },
    Library {
        name: "openssl",
        header: "openssl",
        files: &["libssl.a", "libcrypto.a"],
        broken: (5, Some("OSSL_provider_init")),
    },
    Library {
        name: "googletest",
        header: "gtest",
        files: &["libgtest.a"],
        broken: (4, Some("_ZN7testing8internal6String12CloneCStringEPKc")),
    },
];

pub fn trials() -> Vec<Trial> {
    let for_library = |library: &'static Library| {
        let (header, files) = (library.header(), library.files());
        let needs = [machine::HOST, "g++", LIBCLANG, &header]
            .into_iter()
            .chain(files.iter().map(String::as_str));
        trial(
            &format!("headers/installed-{}", library.name),
            &needs.collect::<Vec<_>>(),
            || library.check(),
        )
    };
    LIBRARIES.iter().map(for_library).collect()
}

impl Library {
    fn header(&self) -> String {
        format!("/usr/include/{}", self.header)
    }

    fn files(&self) -> Vec<String> {
        self.files
            .iter()
            .map(|file| format!("/usr/lib/x86_64-linux-gnu/{file}"))
            .collect()
    }

    fn check(&self) -> Outcome {
        let folder = tempfile::tempdir()?;
        let run = |words: &[&str]| {
            let words: Vec<String> = words.iter().map(|&word| word.to_owned()).chain(self.files()).collect();
            machine::run(folder.path(), &words)
        };
        let output = run(&[LDLINT, "--format", "json", "--header", &self.header()]);
        let report: Value = serde_json::from_slice(&output.stdout).map_err(|_| shown(&output))?;
        let faults = report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|finding| finding["severity"] != "note");
        let names: Vec<&str> = faults
            .map(|finding| finding["symbol"].as_str().unwrap_or_default())
            .collect();
        let (count, example) = self.broken;
        assert_eq!(names.len(), count, "{names:?}");
        assert!(example.is_none_or(|example| names.contains(&example)), "{names:?}");

        let uses: String = names
            .iter()
            .map(|name| format!("extern char {name}; char *use_{name} = &{name};\n"))
            .collect();
        fs::write(folder.path().join("user.c"), uses + "int main(void) { return 0; }\n")?;
        let link = run(&["g++", "-Wl,--no-demangle", "-xc", "user.c", "-xnone"]);
        assert_eq!(link.status.success(), names.is_empty(), "{}", shown(&link));
        for name in names {
            assert!(
                shown(&link).contains(&format!("undefined reference to `{name}'")),
                "{}",
                shown(&link)
            );
        }
        Ok(())
    }
}
