-- Format 1 of the product file. docs/design.md describes it.

-- The STEP file or view document that a product came from. One that came from a design has none.
CREATE TABLE source (name TEXT NOT NULL, content BLOB NOT NULL, solid INTEGER) STRICT;

CREATE TABLE views (
    name TEXT PRIMARY KEY,
    -- 1 if its features are declared, and so can be edited; 0 if they are recognised.
    declared INTEGER NOT NULL,
    -- The fingerprint of the design that a recognised view was made from.
    made_from TEXT NOT NULL,
    -- JSON: how it was opened, and all of its document but the features.
    options TEXT NOT NULL,
    summary TEXT NOT NULL
) STRICT;

CREATE TABLE features (
    view TEXT NOT NULL, name TEXT NOT NULL, class TEXT NOT NULL, sequence INTEGER NOT NULL, definition TEXT NOT NULL,
    PRIMARY KEY (view, name)
) STRICT;

CREATE TABLE parameters (view TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (view, name)) STRICT;

CREATE TABLE constraints (
    view TEXT NOT NULL, name TEXT NOT NULL, rule TEXT NOT NULL, strength TEXT NOT NULL,
    PRIMARY KEY (view, name)
) STRICT;

CREATE TABLE operations (
    number INTEGER PRIMARY KEY, view TEXT NOT NULL, text TEXT NOT NULL,
    -- JSON: each entity that it changed, before and after.
    change TEXT NOT NULL,
    valid INTEGER NOT NULL, undone INTEGER NOT NULL
) STRICT;

-- Copies of the classes, strategy, limits and stock that a view uses, in order.
CREATE TABLE files (view TEXT NOT NULL, role TEXT NOT NULL, name TEXT NOT NULL, content BLOB NOT NULL) STRICT;

-- Evaluated geometry. Deleting it loses nothing.
CREATE TABLE cache (view TEXT PRIMARY KEY, key TEXT NOT NULL, data BLOB NOT NULL) STRICT;
