-- Format 4 of the product file. docs/design.md describes it.

-- The STEP file or view document that a product came from. One that came from a design has none.
CREATE TABLE source (name TEXT NOT NULL, content BLOB NOT NULL, solid INTEGER) STRICT;

-- At most one row: the file that the product was made from, seen from the product's folder.
CREATE TABLE origin (path TEXT NOT NULL, fingerprint TEXT NOT NULL) STRICT;

-- One row. The revision goes up with every change to the file, and `done` counts the operations that are not undone.
CREATE TABLE product (revision INTEGER NOT NULL, done INTEGER NOT NULL) STRICT;

INSERT INTO product VALUES (0, 0);

-- `written` is 1 for the view that a design as text was written in. `options` is JSON.
CREATE TABLE views (name TEXT PRIMARY KEY, written INTEGER NOT NULL, strength TEXT NOT NULL, options TEXT NOT NULL) STRICT;

-- Copies of the classes, strategy, limits and stock that a view uses, in order.
CREATE TABLE files (view TEXT NOT NULL, role TEXT NOT NULL, name TEXT NOT NULL, content BLOB NOT NULL) STRICT;

-- `changes` is JSON: by view, each entity of its design that the operation changed, before and after.
CREATE TABLE operations (
    number INTEGER PRIMARY KEY, view TEXT NOT NULL, text TEXT NOT NULL, changes TEXT NOT NULL, valid INTEGER NOT NULL
) STRICT;

-- The pieces of the product after so many operations. `view` is empty for those of the whole product.
CREATE TABLE snapshots (
    number INTEGER NOT NULL, piece TEXT NOT NULL, view TEXT NOT NULL, content TEXT NOT NULL,
    PRIMARY KEY (number, piece, view)
) STRICT;

-- Each piece once, by its fingerprint.
CREATE TABLE contents (fingerprint TEXT PRIMARY KEY, data BLOB NOT NULL) STRICT;

-- What can be worked out again. `number` is that of the snapshot that it is for, or null. Deleting it loses nothing.
CREATE TABLE cache (name TEXT PRIMARY KEY, number INTEGER, key TEXT NOT NULL, data BLOB NOT NULL) STRICT;
