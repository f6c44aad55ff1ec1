-- Format 1 of the product file. docs/design.md describes it.

-- The STEP file or view document that a product came from. One that came from a design has none.
CREATE TABLE source (name TEXT NOT NULL, content BLOB NOT NULL, solid INTEGER) STRICT;

-- One row.
CREATE TABLE product (
    -- It goes up with every change to the file.
    revision INTEGER NOT NULL,
    -- The view whose declared features make the part. While it has none, the part is the source.
    keeper TEXT NOT NULL,
    -- That of the source's cells, in millimetres.
    tolerance REAL NOT NULL
) STRICT;

INSERT INTO product VALUES (0, '', 0.0);

CREATE TABLE views (
    name TEXT PRIMARY KEY,
    -- 1 for the view that a design as text was written in.
    written INTEGER NOT NULL,
    strength TEXT NOT NULL,
    -- The fingerprint of the keeper's design when it was recognised.
    made_from TEXT NOT NULL,
    -- JSON: how it was opened, and all that was recognised but the features.
    options TEXT NOT NULL,
    summary TEXT NOT NULL
) STRICT;

-- Features as they were recognised. They stand for a view until an operation declares it, and again once that is undone.
CREATE TABLE recognised (
    view TEXT NOT NULL, name TEXT NOT NULL, class TEXT NOT NULL, sequence INTEGER NOT NULL, definition TEXT NOT NULL,
    PRIMARY KEY (view, name)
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
    -- JSON, by view: the designs that it started with by declaring them; and each entity that it changed, before and after.
    declared TEXT NOT NULL, changes TEXT NOT NULL,
    valid INTEGER NOT NULL, undone INTEGER NOT NULL
) STRICT;

-- Copies of the classes, strategy, limits and stock that a view uses, in order.
CREATE TABLE files (view TEXT NOT NULL, role TEXT NOT NULL, name TEXT NOT NULL, content BLOB NOT NULL) STRICT;

-- The documents of declared views. Deleting it loses nothing.
CREATE TABLE cache (name TEXT PRIMARY KEY, key TEXT NOT NULL, data BLOB NOT NULL) STRICT;
