BEGIN TRANSACTION;
CREATE TABLE vg_catalogs (
        name TEXT PRIMARY KEY, revision BIGINT NOT NULL, last_id BIGINT NOT NULL,
        settings TEXT NOT NULL);
INSERT INTO "vg_catalogs" VALUES('default',2,501,'{}');
CREATE TABLE vg_products (
        catalog TEXT NOT NULL, id BIGINT NOT NULL, name TEXT NOT NULL, tags TEXT NOT NULL,
        active INTEGER NOT NULL, on_sale INTEGER NOT NULL, position BIGINT NOT NULL,
        created_at BIGINT NOT NULL, updated_at BIGINT NOT NULL, document TEXT NOT NULL,
        PRIMARY KEY (catalog, id));
INSERT INTO "vg_products" VALUES('default',1,'linen shirt
camisa de lino','linen
summer',1,1,0,1797638455548,1797638455610,'{"id":1,"name":{"en":"Linen shirt","es":"Camisa de lino"},"handle":"linen-shirt","description":{"en":"Washed linen, with shell buttons."},"brand":"Harbour Street","tags":["linen","summer"],"options":[{"name":{"en":"Colour","es":"Color"}},{"name":{"en":"Size","es":"Talle"}}],"created_at":"2026-12-19T00:00:55.548000Z","updated_at":"2026-12-19T00:00:55.610000Z"}');
INSERT INTO "vg_products" VALUES('default',6,'dyeing workshop','',1,1,0,1797638455551,1797638455620,'{"id":6,"name":{"en":"Dyeing workshop"},"handle":"dyeing-workshop","base_price":"40.00","options":[{"name":{"en":"Admission"}}],"created_at":"2026-12-19T00:00:55.551000Z","updated_at":"2026-12-19T00:00:55.620000Z"}');
INSERT INTO "vg_products" VALUES('default',9,'sock club','',1,1,0,1797638455552,1797638455552,'{"id":9,"name":{"en":"Sock club"},"handle":"sock-club","options":[{"name":{"en":"Plan"}}],"created_at":"2026-12-19T00:00:55.552000Z","updated_at":"2026-12-19T00:00:55.552000Z"}');
INSERT INTO "vg_products" VALUES('default',12,'tailored suit','',1,0,0,1797638455552,1797638455552,'{"id":12,"name":{"en":"Tailored suit"},"handle":"tailored-suit","description":{"en":"<p>Cut to measure. Contact us for a quote.</p>"},"created_at":"2026-12-19T00:00:55.552000Z","updated_at":"2026-12-19T00:00:55.552000Z"}');
INSERT INTO "vg_products" VALUES('default',14,'boots','',1,1,0,1797638455599,1797638455599,'{"id":14,"name":{"en":"Boots"},"handle":"boots","images":[{"id":19,"src":"https://images.example/boots.png"}],"options":[{"name":{"en":"Variant"},"grouping":true},{"name":{"en":"Size"},"slots":{"webround":{"id":"size","_values":[["S","s",""]]}}}],"groups":[{"id":16,"name":{"en":"Brown"},"refs":{"webround.slug":"brown"}},{"id":18,"name":{"en":"Black"}}],"created_at":"2026-12-19T00:00:55.599000Z","updated_at":"2026-12-19T00:00:55.599000Z"}');
INSERT INTO "vg_products" VALUES('default',500,'gorra','',1,1,0,1797647751722,1797647751722,'{"id":500,"name":{"es":"Gorra"},"handle":"gorra","options":[{"name":{"es":"Talle"}}],"refs":{"_from:tiendanube@http://127.0.0.1:9/v1/1":"500","_from:tiendanube@http://127.0.0.1:9/v1/1#pulled":"500"},"created_at":"2026-12-19T02:35:51.722000Z","updated_at":"2026-12-19T02:35:51.722000Z"}');
CREATE TABLE vg_receipts (
        catalog TEXT NOT NULL, id TEXT NOT NULL, expires_at BIGINT NOT NULL,
        document TEXT NOT NULL, PRIMARY KEY (catalog, id));
CREATE TABLE vg_records (
        catalog TEXT NOT NULL, shelf TEXT NOT NULL, id TEXT NOT NULL, document TEXT NOT NULL,
        PRIMARY KEY (catalog, shelf, id));
INSERT INTO "vg_records" VALUES('default','base_from:tiendanube@http://127.0.0.1:9/v1/1','500','{"product":{"name.es":["Gorra","Gorra"],"options.es":[["Talle"],["Talle"]],"handle":["gorra","gorra"],"position":[0,0]},"variants":{"501":{"values.es":[["S"],["S"]],"amount":["900.00","900.00"],"stock":[5,5],"position":[0,0]}}}');
CREATE TABLE vg_schema (version INTEGER NOT NULL);
INSERT INTO "vg_schema" VALUES(2);
CREATE TABLE vg_terms (
        catalog TEXT NOT NULL, space TEXT NOT NULL, term TEXT NOT NULL, product_id BIGINT NOT NULL,
        PRIMARY KEY (catalog, space, term, product_id)) WITHOUT ROWID;
INSERT INTO "vg_terms" VALUES('default','group:webround.slug','brown',14);
INSERT INTO "vg_terms" VALUES('default','handle','boots',14);
INSERT INTO "vg_terms" VALUES('default','handle','dyeing-workshop',6);
INSERT INTO "vg_terms" VALUES('default','handle','gorra',500);
INSERT INTO "vg_terms" VALUES('default','handle','linen-shirt',1);
INSERT INTO "vg_terms" VALUES('default','handle','sock-club',9);
INSERT INTO "vg_terms" VALUES('default','handle','tailored-suit',12);
INSERT INTO "vg_terms" VALUES('default','product:_from:tiendanube@http://127.0.0.1:9/v1/1','500',500);
INSERT INTO "vg_terms" VALUES('default','product:_from:tiendanube@http://127.0.0.1:9/v1/1#pulled','500',500);
INSERT INTO "vg_terms" VALUES('default','retired:variant','5',0);
INSERT INTO "vg_terms" VALUES('default','variant:_from:tiendanube@http://127.0.0.1:9/v1/1','501',500);
CREATE TABLE vg_variants (
        catalog TEXT NOT NULL, id BIGINT NOT NULL, product_id BIGINT NOT NULL, sku TEXT,
        currency TEXT NOT NULL, active INTEGER NOT NULL, created_at BIGINT NOT NULL,
        updated_at BIGINT NOT NULL, document TEXT NOT NULL, PRIMARY KEY (catalog, id));
INSERT INTO "vg_variants" VALUES('default',2,1,'SHIRT-IND-S','BRL',1,1797638455548,1797638455548,'{"id":2,"values":[{"en":"Indigo","es":"Añil"},{"en":"S","es":"S"}],"position":0,"prices":[{"currency":"BRL","amount":"19.00","compare_at":"25.00"}],"cost":"8.40","stock":5,"sku":"SHIRT-IND-S","grams":"255","created_at":"2026-12-19T00:00:55.548000Z","updated_at":"2026-12-19T00:00:55.548000Z"}');
INSERT INTO "vg_variants" VALUES('default',3,1,'SHIRT-IND-M','BRL',1,1797638455548,1797638455548,'{"id":3,"values":[{"en":"Indigo","es":"Añil"},{"en":"M","es":"M"}],"position":1,"prices":[{"currency":"BRL","amount":"19.00","compare_at":"25.00"}],"cost":"8.40","stock":12,"sku":"SHIRT-IND-M","grams":"270","created_at":"2026-12-19T00:00:55.548000Z","updated_at":"2026-12-19T00:00:55.548000Z"}');
INSERT INTO "vg_variants" VALUES('default',4,1,'SHIRT-SAN-S','BRL',1,1797638455548,1797638455548,'{"id":4,"values":[{"en":"Sand","es":"Arena"},{"en":"S","es":"S"}],"position":2,"prices":[{"currency":"BRL","amount":"25.00"}],"cost":"8.40","stock":0,"sku":"SHIRT-SAN-S","grams":"255","created_at":"2026-12-19T00:00:55.548000Z","updated_at":"2026-12-19T00:00:55.548000Z"}');
INSERT INTO "vg_variants" VALUES('default',7,6,NULL,'BRL',1,1797638455551,1797638455551,'{"id":7,"values":[{"en":"Regular"}],"position":0,"prices":[{"currency":"BRL","amount":"40.00"}],"inherits_price":true,"created_at":"2026-12-19T00:00:55.551000Z","updated_at":"2026-12-19T00:00:55.551000Z"}');
INSERT INTO "vg_variants" VALUES('default',8,6,NULL,'BRL',1,1797638455551,1797638455620,'{"id":8,"values":[{"en":"Student"}],"position":1,"prices":[{"currency":"BRL","amount":"28.00"}],"slots":{"pretix":{"require_approval":true}},"created_at":"2026-12-19T00:00:55.551000Z","updated_at":"2026-12-19T00:00:55.620000Z"}');
INSERT INTO "vg_variants" VALUES('default',10,9,'CLUB-M','BRL',1,1797638455552,1797638455552,'{"id":10,"values":[{"en":"Monthly"}],"position":0,"prices":[{"currency":"BRL","amount":"9.90","cadence":"monthly"}],"sku":"CLUB-M","created_at":"2026-12-19T00:00:55.552000Z","updated_at":"2026-12-19T00:00:55.552000Z"}');
INSERT INTO "vg_variants" VALUES('default',11,9,'CLUB-Y','BRL',1,1797638455552,1797638455552,'{"id":11,"values":[{"en":"Yearly"}],"position":1,"prices":[{"currency":"BRL","amount":"99.00","compare_at":"118.80","cadence":"yearly"}],"sku":"CLUB-Y","created_at":"2026-12-19T00:00:55.552000Z","updated_at":"2026-12-19T00:00:55.552000Z"}');
INSERT INTO "vg_variants" VALUES('default',13,12,'SUIT','',1,1797638455552,1797638455552,'{"id":13,"position":0,"sku":"SUIT","created_at":"2026-12-19T00:00:55.552000Z","updated_at":"2026-12-19T00:00:55.552000Z"}');
INSERT INTO "vg_variants" VALUES('default',15,14,'B1','EUR',1,1797638455599,1797638455599,'{"id":15,"values":[{"en":"Brown"},{"en":"S"}],"position":0,"prices":[{"currency":"EUR","amount":"169.58","tax_rate":"22"}],"stock":3,"sku":"B1","group":16,"slots":{"webround":{"maxOrderQuantity":2}},"created_at":"2026-12-19T00:00:55.599000Z","updated_at":"2026-12-19T00:00:55.599000Z"}');
INSERT INTO "vg_variants" VALUES('default',17,14,'B2','',1,1797638455599,1797638455599,'{"id":17,"values":[{"en":"Black"},{"en":"S"}],"position":1,"stock":0,"sku":"B2","group":18,"created_at":"2026-12-19T00:00:55.599000Z","updated_at":"2026-12-19T00:00:55.599000Z"}');
INSERT INTO "vg_variants" VALUES('default',501,500,NULL,'BRL',1,1797647751722,1797647751722,'{"id":501,"values":[{"es":"S"}],"position":0,"prices":[{"currency":"BRL","amount":"900.00","stated":true}],"stock":5,"refs":{"_from:tiendanube@http://127.0.0.1:9/v1/1":"501"},"created_at":"2026-12-19T02:35:51.722000Z","updated_at":"2026-12-19T02:35:51.722000Z","levels":[{"location":"01NORTH0000000000000000000","stock":2,"id":801},{"location":"01TOWN00000000000000000000","stock":3,"id":901}]}');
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
