//! Every route, with the status, the media type and the fields that the release replied with.

use serde_json::Value;

use super::{lost_form, recorded};
use crate::server::Server;

#[test]
fn every_route_replies_as_it_did() {
    let server = Server::start("released", "", None);
    for exchange in recorded("c4d83b4/routes.json") {
        let request = exchange["request"].as_str().unwrap();
        let body = match &exchange["body"] {
            Value::Null => Vec::new(),
            Value::String(file) => std::fs::read(file).unwrap(),
            edit => edit.to_string().replace("\"NOW\"", &server.revision().to_string()).into_bytes(),
        };
        let reply = server.send(request, &[], &body);
        assert_eq!(exchange["status"], reply.status, "{request}: {}", reply.body);
        assert!(reply.head.contains(&format!("content-type: {}", exchange["media"].as_str().unwrap())), "{request}");
        match &exchange["reply"] {
            Value::String(start) => assert!(reply.body.starts_with(start), "{request}: {}", reply.body),
            old => assert_eq!(lost_form(old, &serde_json::from_str(&reply.body).unwrap(), ""), None, "{request}"),
        }
    }
}
