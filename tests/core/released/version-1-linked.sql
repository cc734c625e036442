BEGIN TRANSACTION;
CREATE TABLE vg_catalogs (
        name TEXT PRIMARY KEY, revision BIGINT NOT NULL, last_id BIGINT NOT NULL,
        settings TEXT NOT NULL);
INSERT INTO "vg_catalogs" VALUES('default',1,600,'{}');
CREATE TABLE vg_products (
        catalog TEXT NOT NULL, id BIGINT NOT NULL, name TEXT NOT NULL, tags TEXT NOT NULL,
        active INTEGER NOT NULL, on_sale INTEGER NOT NULL, position BIGINT NOT NULL,
        created_at BIGINT NOT NULL, updated_at BIGINT NOT NULL, document TEXT NOT NULL,
        PRIMARY KEY (catalog, id));
INSERT INTO "vg_products" VALUES('default',500,'gorra','',1,1,0,1797647749992,1797647749992,'{"id":500,"name":{"es":"Gorra"},"handle":"gorra","images":[{"id":600,"src":"https://images.example/gorra.png","slots":{"tiendanube":{"alt":{"es":"Una gorra"}}}}],"options":[{"name":{"es":"Talle"}}],"slots":{"tiendanube":{"seo_title":{"es":"Gorras de lana"},"seo_description":{"es":"Tejidas"},"requires_shipping":false,"categories":[{"id":7,"name":{"es":"Abrigo"},"parent":null,"subcategories":[8]},{"id":8,"name":{"es":"Gorras"},"parent":7,"subcategories":[]}]}},"refs":{"_from:tiendanube@http://127.0.0.1:9/v1/1":"500","_from:tiendanube@http://127.0.0.1:9/v1/1#pulled":"500"},"created_at":"2026-12-19T02:35:49.992000Z","updated_at":"2026-12-19T02:35:49.992000Z"}');
CREATE TABLE vg_receipts (
        catalog TEXT NOT NULL, id TEXT NOT NULL, expires_at BIGINT NOT NULL,
        document TEXT NOT NULL, PRIMARY KEY (catalog, id));
CREATE TABLE vg_schema (version INTEGER NOT NULL);
INSERT INTO "vg_schema" VALUES(1);
CREATE TABLE vg_terms (
        catalog TEXT NOT NULL, space TEXT NOT NULL, term TEXT NOT NULL, product_id BIGINT NOT NULL,
        PRIMARY KEY (catalog, space, term, product_id)) WITHOUT ROWID;
INSERT INTO "vg_terms" VALUES('default','handle','gorra',500);
INSERT INTO "vg_terms" VALUES('default','product:_from:tiendanube@http://127.0.0.1:9/v1/1','500',500);
INSERT INTO "vg_terms" VALUES('default','product:_from:tiendanube@http://127.0.0.1:9/v1/1#pulled','500',500);
INSERT INTO "vg_terms" VALUES('default','variant:_from:tiendanube@http://127.0.0.1:9/v1/1','501',500);
INSERT INTO "vg_terms" VALUES('default','variant:_from:tiendanube@http://127.0.0.1:9/v1/1','502',500);
CREATE TABLE vg_variants (
        catalog TEXT NOT NULL, id BIGINT NOT NULL, product_id BIGINT NOT NULL, sku TEXT,
        currency TEXT NOT NULL, active INTEGER NOT NULL, created_at BIGINT NOT NULL,
        updated_at BIGINT NOT NULL, document TEXT NOT NULL, PRIMARY KEY (catalog, id));
INSERT INTO "vg_variants" VALUES('default',501,500,NULL,'BRL',1,1797647749992,1797647749992,'{"id":501,"values":[{"es":"S"}],"position":0,"prices":[{"currency":"BRL","amount":"900.00"}],"stock":5,"slots":{"tiendanube":{"age_group":"adult","gender":"female","_level":[801,"01HARBOUR00000000000000000"]}},"refs":{"_from:tiendanube@http://127.0.0.1:9/v1/1":"501"},"created_at":"2026-12-19T02:35:49.992000Z","updated_at":"2026-12-19T02:35:49.992000Z"}');
INSERT INTO "vg_variants" VALUES('default',502,500,NULL,'BRL',1,1797647749992,1797647749992,'{"id":502,"values":[{"es":"M"}],"position":1,"prices":[{"currency":"BRL","amount":"900.00"}],"stock":5,"slots":{"tiendanube":{"age_group":"adult","gender":"female","_level":[802,"01HARBOUR00000000000000000"]}},"refs":{"_from:tiendanube@http://127.0.0.1:9/v1/1":"502"},"created_at":"2026-12-19T02:35:49.992000Z","updated_at":"2026-12-19T02:35:49.992000Z"}');
CREATE INDEX vg_products_created ON vg_products (catalog, created_at, id);
CREATE INDEX vg_products_updated ON vg_products (catalog, updated_at, id);
CREATE INDEX vg_products_active ON vg_products (catalog, active, id);
CREATE INDEX vg_products_on_sale ON vg_products (catalog, on_sale, id);
CREATE INDEX vg_products_position ON vg_products (catalog, position, id);
CREATE INDEX vg_variants_product ON vg_variants (catalog, product_id, id);
CREATE INDEX vg_variants_sku ON vg_variants (catalog, sku, id);
CREATE INDEX vg_variants_currency ON vg_variants (catalog, currency, id);
CREATE INDEX vg_variants_active ON vg_variants (catalog, active, id);
CREATE INDEX vg_variants_created ON vg_variants (catalog, created_at, id);
CREATE INDEX vg_variants_updated ON vg_variants (catalog, updated_at, id);
CREATE INDEX vg_receipts_expiry ON vg_receipts (catalog, expires_at);
COMMIT;
