//! Where `/winsysroot` and its relatives have Microsoft's libraries.

use std::path::{Path, PathBuf};

use crate::model::Arch;

#[derive(Clone, Debug, Default)]
pub(crate) struct WindowsSdk {
    /// It has both the tools and the SDK, and overrules the other two folders.
    pub root: Option<PathBuf>,
    pub tools: Option<PathBuf>,
    pub tools_version: Option<String>,
    pub sdk: Option<PathBuf>,
    pub sdk_version: Option<String>,
}

impl WindowsSdk {
    /// As `LinkerDriver::addWinSysRootLibSearchPaths` in lld/COFF/Driver.cpp finds them.
    pub fn library_folders(&self, arch: Arch) -> Vec<PathBuf> {
        let processor = match arch {
            Arch::X86 => "x86",
            Arch::X86_64 => "x64",
            Arch::AARCH64 => "arm64",
            _ => "arm",
        };
        let (tools, sdk) = match &self.root {
            Some(root) => {
                let versions = root.join("VC/Tools/MSVC");
                let tools = version_in(&versions, self.tools_version.as_deref()).map(|version| versions.join(version));
                (tools, Some(root.join("Windows Kits/10")))
            }
            None => (self.tools.clone(), self.sdk.clone()),
        };

        let mut folders = Vec::new();
        if let Some(tools) = tools {
            folders.extend(["lib", "atlmfc/lib"].map(|part| tools.join(part).join(processor)));
        }
        if let Some(sdk) = sdk
            && let Some(version) = version_in(&sdk.join("Include"), self.sdk_version.as_deref())
        {
            folders.extend(["ucrt", "um"].map(|part| sdk.join("Lib").join(&version).join(part).join(processor)));
        }
        folders
    }
}

/// The chosen version, or else the highest that names a folder in `versions`.
fn version_in(versions: &Path, chosen: Option<&str>) -> Option<String> {
    if let Some(chosen) = chosen {
        return Some(chosen.to_owned());
    }
    let entries = std::fs::read_dir(versions).ok()?.flatten();
    let numbered = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let numbers: Vec<u64> = name.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        Some((numbers, name))
    });
    Some(numbered.max()?.1)
}
