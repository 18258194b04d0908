-- Everything lives in the schema "thaw", so that the database can be shared with an application.
-- Keys are dense integers, which index arrays in memory. Ids are the client's text.

-- The one row that every commit locks and rewrites, which makes log order equal commit order.
CREATE TABLE thaw.head (
    singleton             boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    position              bigint  NOT NULL DEFAULT 0,
    model                 text    NOT NULL DEFAULT 'bank' CHECK (model IN ('bank', 'paper')),
    scale_min             float8  NOT NULL DEFAULT 1,
    scale_max             float8  NOT NULL DEFAULT 5,
    implicit              boolean NOT NULL DEFAULT false,
    scale_given           boolean NOT NULL DEFAULT false, -- and not the default, or inferred from a file
    next_user             integer NOT NULL DEFAULT 0,
    next_item             integer NOT NULL DEFAULT 0,
    -- The units that the filters work in.
    calibration_mean      float8  NOT NULL DEFAULT 0,
    calibration_deviation float8  NOT NULL DEFAULT 0,
    calibration_radius    float8  NOT NULL DEFAULT 0,
    calibration_ratings   bigint  NOT NULL DEFAULT 0,
    -- Sums over every rating learned from, each as predicted before learning.
    tally_samples         bigint  NOT NULL DEFAULT 0,
    tally_warm_up         bigint  NOT NULL DEFAULT 0,
    tally_energy          float8  NOT NULL DEFAULT 0,
    tally_online          float8  NOT NULL DEFAULT 0,
    tally_wknn            float8  NOT NULL DEFAULT 0,
    tally_mean            float8  NOT NULL DEFAULT 0,
    tally_loss            float8  NOT NULL DEFAULT 0,
    CHECK (scale_min < scale_max)
);
INSERT INTO thaw.head DEFAULT VALUES;

CREATE TABLE thaw.users (
    key       integer PRIMARY KEY CHECK (key >= 0),
    bias      float4  NOT NULL DEFAULT 0,
    attached  integer NOT NULL DEFAULT 0, -- the most ratings they had whenever their edges were chosen
    id        text COLLATE "C" NOT NULL UNIQUE CHECK (octet_length(id) BETWEEN 1 AND 255),
    -- The receipt of an onboarding, by which a repeat is known and answered. Null for imported users.
    digest    bytea,
    predicted float8[]
) WITH (fillfactor = 90);

CREATE TABLE thaw.items (
    key        integer PRIMARY KEY CHECK (key >= 0),
    hidden     boolean NOT NULL DEFAULT false,
    id         text COLLATE "C" NOT NULL UNIQUE CHECK (octet_length(id) BETWEEN 1 AND 255),
    title      text    NOT NULL DEFAULT '',
    categories text[]  NOT NULL DEFAULT '{}'
);

CREATE TABLE thaw.ratings (
    user_key integer NOT NULL REFERENCES thaw.users ON DELETE CASCADE,
    item_key integer NOT NULL REFERENCES thaw.items ON DELETE CASCADE,
    value    float8  NOT NULL CHECK (abs(value) < 'Infinity'),
    rated_at timestamptz,
    PRIMARY KEY (user_key, item_key)
);
CREATE INDEX ratings_item_key ON thaw.ratings (item_key);

-- The nearest-neighbour graph: a user listens to a neighbor.
CREATE TABLE thaw.edges (
    user_key     integer NOT NULL REFERENCES thaw.users ON DELETE CASCADE,
    neighbor_key integer NOT NULL REFERENCES thaw.users ON DELETE CASCADE,
    weight       float4  NOT NULL,
    PRIMARY KEY (user_key, neighbor_key),
    CHECK (user_key <> neighbor_key)
);
CREATE INDEX edges_neighbor_key ON thaw.edges (neighbor_key);

-- Each learned filter, with the sufficient statistics of its batch solution. Most commits rewrite a row,
-- so rows are kept in line for as long as they fit a page, and are never compressed.
CREATE TABLE thaw.filters (
    name         text COLLATE "C" PRIMARY KEY,
    position     bigint   NOT NULL, -- of the commit that last wrote it
    samples      bigint   NOT NULL,
    energy       float8   NOT NULL,
    coefficients float8[] NOT NULL,
    moment       float8[] NOT NULL,
    gram         float8[] NOT NULL  -- the upper triangle, row by row
) WITH (toast_tuple_target = 8160, fillfactor = 10);
ALTER TABLE thaw.filters
    ALTER coefficients SET STORAGE EXTERNAL,
    ALTER moment SET STORAGE EXTERNAL,
    ALTER gram SET STORAGE EXTERNAL;

-- The learning curve.
CREATE TABLE thaw.history (
    samples  bigint  PRIMARY KEY,
    position bigint  NOT NULL,
    online   float8  NOT NULL,
    batch    float8  NOT NULL,
    wknn     float8  NOT NULL,
    mean     float8  NOT NULL,
    regret   float8  NOT NULL,
    warm_up  boolean NOT NULL
);

-- The change log, one row a commit. It names keys and nothing else, so it holds nothing to erase.
CREATE TABLE thaw.changes (
    position     bigint      PRIMARY KEY,
    committed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    whole        boolean     NOT NULL, -- an import or a rebuild: followers reload everything
    user_keys    integer[]   NOT NULL,
    item_keys    integer[]   NOT NULL
);
