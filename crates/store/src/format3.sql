-- What makes format 3 of format 2.

-- JSON: what a planner decided in the operation. It is null unless it is one of a planner's.
ALTER TABLE operations ADD COLUMN decisions TEXT;

DELETE FROM cache;
