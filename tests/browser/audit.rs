//! An accessibility audit of the page as it stands, by axe-core.

use std::sync::LazyLock;

use serde_json::json;

use crate::peers::npm_package;
use crate::person::Person;

static SCRIPT: LazyLock<String> = LazyLock::new(|| {
    std::fs::read_to_string(npm_package("axe-core@4.14.1").join("node_modules/axe-core/axe.min.js"))
        .unwrap()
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
