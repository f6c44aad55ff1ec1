//! The page's files, as the server sends them and as one file for a report.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::escaped;

struct File {
    name: &'static str,
    text: &'static str,
}

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(File { name: $name, text: include_str!(concat!("../page/", $name)) }),*] };
}

const FILES: &[File] = files![
    "index.html",
    "sheet.css",
    "style.css",
    "adding.js",
    "api.js",
    "camera.js",
    "changes.js",
    "comparison.js",
    "cube.js",
    "decisions.js",
    "dom.js",
    "editing.js",
    "faces.js",
    "format.js",
    "inspector.js",
    "lines.js",
    "list.js",
    "look.js",
    "main.js",
    "messages.js",
    "overlay.js",
    "pane.js",
    "parts.js",
    "picking.js",
    "placing.js",
    "plan.js",
    "reclassing.js",
    "renderer.js",
    "scene.js",
    "session.js",
    "shaders.js",
    "steps.js",
    "toolbar.js",
    "wording.js",
    "workbench.js",
];

/// A file's media type and content.
pub fn file(name: &str) -> Option<(&'static str, &'static str)> {
    let media = match name.rsplit('.').next()? {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    FILES.iter().find(|file| file.name == name).map(|file| (media, file.text))
}

/// The page with everything in it. `state` is JSON, as the server sends it, and `sheet` is HTML.
pub fn report(title: &str, state: &str, sheet: &str) -> String {
    let of_kind = |ending: &'static str| FILES.iter().filter(move |file| file.name.ends_with(ending));
    // A module that is a `data:` address has no neighbours, so its imports go through the map by bare names.
    let module = |File { name, text }: &File| {
        format!("\"{name}\":\"data:text/javascript;base64,{}\"", STANDARD.encode(text.replace("from \"./", "from \"")))
    };
    let modules: Vec<String> = of_kind(".js").map(module).collect();
    let head = format!(
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; \
         script-src 'unsafe-inline' data:; style-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{}</style>\n\
         <script type=\"application/json\" id=\"state\">{}</script>\n\
         <script type=\"importmap\">{{\"imports\":{{{}}}}}</script>\n\
         <script type=\"module\">import \"main.js\";</script>\n",
        escaped(title),
        of_kind(".css").map(|file| file.text).collect::<String>(),
        // In JSON this sign is only ever inside a string, where the escape means the same and ends no script.
        state.replace('<', "\\u003c"),
        modules.join(","),
    );
    // Between its marks, the page has what a report does otherwise.
    let pieces: Vec<&str> = FILES[0].text.split("<!-- report -->").collect();
    [pieces[0], &head, pieces[2], sheet, pieces[3]].concat()
}

/// A page with a set-up sheet alone, and no script.
pub fn sheet(title: &str, sheet: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{}</title>\n\
         <style>\nbody {{ font-family: system-ui, sans-serif; }}\n{}</style>\n{sheet}</html>\n",
        escaped(title),
        FILES[1].text
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_import_is_built_in() {
        let imports = FILES.iter().flat_map(|file| file.text.split("from \"./").skip(1));
        let names: Vec<&str> = imports.filter_map(|rest| rest.split('"').next()).collect();
        assert!(names.len() > 20);
        assert_eq!(names.into_iter().find(|name| file(name).is_none()), None);
    }
}
