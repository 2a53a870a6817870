//! Holds every answer that a test gets to the OpenAPI description: its status, its type and its schema.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::LazyLock;

use boon::{Compiler, SchemaIndex, Schemas};
use serde_json::{Value, json};

use super::Reply;

static DESCRIPTION: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!(concat!(env!("OUT_DIR"), "/openapi.json"))).unwrap()
});

thread_local! {
    static COMPILED: RefCell<HashMap<String, (Schemas, SchemaIndex)>> = RefCell::default();
}

fn operation(method: &str, path: &str) -> Option<&'static Value> {
    let parts = Vec::from_iter(path.split('?').next()?.split('/'));
    let fits = |pattern: &str| {
        pattern.split('/').count() == parts.len()
            && pattern
                .split('/')
                .zip(&parts)
                .all(|(want, part)| want == *part || want.starts_with('{'))
    };
    let fitting = DESCRIPTION["paths"]
        .as_object()?
        .iter()
        .filter(|(pattern, _)| fits(pattern));
    fitting
        .min_by_key(|(pattern, _)| pattern.matches('{').count())?
        .1
        .get(method.to_lowercase())
}

pub fn check(method: &str, path: &str, reply: &Reply) {
    let context = format!("{method} {path} answered {}", reply.status);
    let Some(operation) = operation(method, path) else {
        return assert!(
            !path.starts_with("/api/") || reply.status >= 400,
            "{context}, and is not described"
        );
    };
    let response = match operation["responses"].get(reply.status.to_string()) {
        Some(response) => response,
        None if reply.status >= 400 => &DESCRIPTION["components"]["responses"]["Problem"],
        None => panic!("{context}, which is not described"),
    };
    let media_type = reply.header("content-type").split(';').next().unwrap();
    let Some(content) = response.get("content") else {
        return assert_ne!(
            media_type, "application/json",
            "{context} with a body that is not described"
        );
    };
    let content = content
        .get(media_type)
        .unwrap_or_else(|| panic!("{context} with {media_type:?}, which is not described"));
    let Some(schema) = content.get("schema") else {
        let is_internal = response["description"]
            .as_str()
            .unwrap()
            .contains("changes between releases");
        return assert!(
            media_type != "application/json" || is_internal,
            "{context} with JSON that has no schema"
        );
    };
    COMPILED.with_borrow_mut(|compiled| {
        let (schemas, index) = compiled.entry(schema.to_string()).or_insert_with(|| {
            let (mut compiler, mut schemas) = (Compiler::new(), Schemas::new());
            compiler
                .add_resource(
                    "urn:answer",
                    json!({"allOf": [schema], "components": DESCRIPTION["components"]}),
                )
                .unwrap();
            let index = compiler.compile("urn:answer", &mut schemas).unwrap();
            (schemas, index)
        });
        if let Err(error) = schemas.validate(&serde_json::from_slice(&reply.body).unwrap(), *index)
        {
            panic!("{context} with what its description does not allow: {error:#}");
        }
    });
}
