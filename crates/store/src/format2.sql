-- What makes format 2 of format 1.

-- JSON: the keys of the part's faces after the operation. It is null where that left no part, or is older than format 2.
ALTER TABLE operations ADD COLUMN faces TEXT;

-- JSON: the solid that the operation left, and the views before and after it. It is null unless it changed the solid itself.
ALTER TABLE operations ADD COLUMN restart TEXT;

-- At most one row: the file that the product was made from, seen from the product's folder.
CREATE TABLE origin (path TEXT NOT NULL, fingerprint TEXT NOT NULL) STRICT;

DELETE FROM cache;
