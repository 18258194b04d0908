-- No statement here rewrites a table, so the step takes seconds even on a large database.

ALTER TABLE thaw.head
    ADD event_weights text NOT NULL DEFAULT ''; -- those that were set, as in "purchase=10,view=1"

ALTER TABLE thaw.items
    ADD description text NOT NULL DEFAULT '',
    ADD attributes  jsonb,
    ADD embedding   float4[];

ALTER TABLE thaw.users
    ADD attributes jsonb;

-- What a user's events say about an item, beyond the total that is their rating. Like the ratings, below,
-- it has no foreign keys.
CREATE TABLE thaw.marks (
    user_key        integer  NOT NULL,
    item_key        integer  NOT NULL,
    -- How many stand, and what they added to the total. A negative count was taken back before it arrived.
    carts           float8   NOT NULL DEFAULT 0,
    carts_added     float8   NOT NULL DEFAULT 0,
    purchases       float8   NOT NULL DEFAULT 0,
    purchases_added float8   NOT NULL DEFAULT 0,
    shown           smallint NOT NULL DEFAULT 0, -- times, since the user last responded
    refusal         smallint NOT NULL DEFAULT 0 CHECK (refusal BETWEEN 0 AND 2), -- none, dismissed, disliked
    -- The times by which a late event is put in its place.
    uncarted_at     timestamptz,
    refunded_at     timestamptz,
    shown_at        timestamptz,
    decided_at      timestamptz, -- when the user last wanted or refused the item
    PRIMARY KEY (user_key, item_key)
) WITH (fillfactor = 90);

-- The event ids of the last day, by which a retry is known. A digest names no user, so it holds nothing to erase.
CREATE TABLE thaw.event_ids (
    digest  uuid        PRIMARY KEY,
    seen_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX event_ids_seen_at ON thaw.event_ids (seen_at);

-- Coefficients are stored by the name of their input, so that a new input needs no migration.
ALTER TABLE thaw.filters ADD inputs text[] NOT NULL DEFAULT '{}';
UPDATE thaw.filters SET inputs = CASE
    WHEN name = 'paper' THEN ARRAY['hop 1', 'hop 2', 'hop 3', 'hop 4', 'hop 5']
    WHEN name LIKE 'rating %' THEN ARRAY['constant', 'user bias', 'item bias', 'hop 1', 'hop 2', 'hop 3', 'wide',
        'crowd by slope', 'crowd by count', 'rarity', 'discernment × item bias']
    ELSE ARRAY['first stage', '√first stage', 'hop 2 liked', 'hop 2 rated', 'hop 3 liked', 'hop 3 rated',
        'wide liked', 'wide rated', 'walk liked', 'walk rated', 'sharp walk liked', 'sharp walk rated', 'crowd by slope',
        'popularity', '√popularity', 'fame', 'item bias', 'user bias × item bias', 'categories']
END;
ALTER TABLE thaw.filters ALTER inputs DROP DEFAULT, ALTER inputs SET STORAGE EXTERNAL;

-- The files of events that were imported, so that none is added twice. A digest covers a whole file.
CREATE TABLE thaw.imports (
    digest      bigint      PRIMARY KEY,
    imported_at timestamptz NOT NULL DEFAULT now(),
    shortfalls  bigint -- the refit whose rows of that table count, if this file can be mended
);

-- When the latest import seemed to put new events in the place of totals: what each pair would gain by adding them.
CREATE TABLE thaw.shortfalls (
    refit           bigint  NOT NULL,
    user_key        integer NOT NULL,
    item_key        integer NOT NULL,
    value           float8  NOT NULL,
    carts           float8  NOT NULL,
    carts_added     float8  NOT NULL,
    purchases       float8  NOT NULL,
    purchases_added float8  NOT NULL,
    PRIMARY KEY (user_key, item_key, refit)
);

-- What lists led to. Each array has an entry for each bucket of users, so no row tells of any one user.
CREATE TABLE thaw.results (
    day       date     NOT NULL,
    arm       smallint NOT NULL CHECK (arm BETWEEN 0 AND 2), -- thaw, holdout, no user named
    placement text COLLATE "C" NOT NULL,
    lists     bigint[] NOT NULL,
    clicks    bigint[] NOT NULL,
    purchases bigint[] NOT NULL,
    users     bigint[] NOT NULL, -- a sketch of how many there were
    PRIMARY KEY (day, placement, arm)
);

-- The key that signs list ids. Its row is the lock on the results.
CREATE TABLE thaw.results_secret (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    secret    uuid    NOT NULL
);
INSERT INTO thaw.results_secret (secret) VALUES (gen_random_uuid());

-- The last batch of counts that each process added, by which one that is sent again is known.
CREATE TABLE thaw.results_writers (
    writer text COLLATE "C" PRIMARY KEY,
    batch  bigint NOT NULL,
    day    date   NOT NULL
);
-- Time. A rating that was dated in the future when it came notes when that was, so that it makes no trend.
-- Finding those that are already stored reads the ratings once.
ALTER TABLE thaw.ratings ADD received_at timestamptz;
UPDATE thaw.ratings SET received_at = now() WHERE rated_at > now();
ALTER TABLE thaw.users
    ADD deleted integer NOT NULL DEFAULT 0; -- ratings that they deleted, less those that they have added since
ALTER TABLE thaw.head
    -- Incoming likes that were tried against a top ten, and how many were in the filter's and in that of trends alone.
    ADD hits_tried    bigint  NOT NULL DEFAULT 0,
    ADD hits_online   bigint  NOT NULL DEFAULT 0,
    ADD hits_trending bigint  NOT NULL DEFAULT 0,
    ADD replay_due    boolean NOT NULL DEFAULT false; -- the stored ratings have yet to be learned from
UPDATE thaw.head SET replay_due = model = 'bank' AND EXISTS (SELECT FROM thaw.ratings);

-- Checking these took three quarters of the time that storing a rating takes. The write lock already keeps a user
-- and an item from going while their rating is stored, and the commit that removes either deletes their ratings.
ALTER TABLE thaw.ratings DROP CONSTRAINT ratings_user_key_fkey, DROP CONSTRAINT ratings_item_key_fkey;
-- An older program that is still running would count on them. It does not fill this column, and so cannot commit.
ALTER TABLE thaw.changes ADD schema_version smallint NOT NULL DEFAULT 1;
ALTER TABLE thaw.changes ALTER schema_version DROP DEFAULT;

-- The import or rebuild that is under way, or that is still to be tidied up after.
CREATE TABLE thaw.refit (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    id        bigint  NOT NULL,
    phase     text    NOT NULL CHECK (phase IN ('planned', 'staged', 'committed', 'ended')),
    shape     text -- the model, the scale and the calibration that it will leave, as JSON
);

-- The servers that it waits for.
CREATE TABLE thaw.followers (
    name    text COLLATE "C" PRIMARY KEY,
    refit   bigint      NOT NULL,
    ready   boolean     NOT NULL,
    seen_at timestamptz NOT NULL
);

-- What it changes, if that is too much to write while servers wait. These rows count once it has committed, and are
-- then moved into the other tables a few at a time.
CREATE TABLE thaw.staged_items (LIKE thaw.items, PRIMARY KEY (key));
CREATE TABLE thaw.staged_users (
    key       integer   PRIMARY KEY,
    item_keys integer[] NOT NULL, -- that the patch names
    patch     bytea     NOT NULL
) WITH (toast_tuple_target = 8160);
ALTER TABLE thaw.staged_users ALTER item_keys SET STORAGE EXTERNAL, ALTER patch SET STORAGE EXTERNAL;
ALTER TABLE thaw.head ADD packed boolean NOT NULL DEFAULT false; -- staged rows count
ALTER TABLE thaw.changes ADD refit bigint; -- set if the keys are those of staged rows
-- An edge may then lead to a user who is still staged. The commit that erases a user deletes their edges.
ALTER TABLE thaw.edges DROP CONSTRAINT edges_user_key_fkey, DROP CONSTRAINT edges_neighbor_key_fkey;
