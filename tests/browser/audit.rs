//! An accessibility audit of the page as it stands, by axe-core.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::json;

use crate::chromium::Person;

const PACKAGE: &str = "axe-core@4.14.1";

static SCRIPT: LazyLock<String> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(PACKAGE);
    let script = folder.join("node_modules/axe-core/axe.min.js");
    if !script.exists() {
        let fetched = Command::new("npm")
            .args([
                "install",
                "--ignore-scripts",
                "--no-audit",
                "--no-fund",
                PACKAGE,
                "--prefix",
            ])
            .arg(&folder)
            .output();
        let fetched = fetched.expect("npm is missing: run scripts/test, which installs it");
        assert!(
            fetched.status.success(),
            "{}",
            String::from_utf8_lossy(&fetched.stderr)
        );
    }
    std::fs::read_to_string(script).unwrap()
});

impl Person {
    /// Checks that axe-core finds nothing serious, and that no test markup has become an element.
    #[track_caller]
    pub fn passes_audit(&self) {
        if self.run("return !window.axe", &[]) == true {
            self.run(&SCRIPT, &[]);
        }
        let audit = "return axe.run({resultTypes: ['violations']}).then(({violations}) => violations
            .filter(({impact}) => ['serious', 'critical'].includes(impact)).map(({id, nodes}) => `${id}: ${nodes[0].html}`))";
        assert_eq!(self.run(audit, &[]), json!([]));
        assert_eq!(
            self.run("return document.querySelectorAll('kbd').length", &[]),
            0
        );
    }
}
