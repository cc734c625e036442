BEGIN TRANSACTION;
CREATE TABLE vg_catalogs (
        name TEXT PRIMARY KEY, revision BIGINT NOT NULL, last_id BIGINT NOT NULL,
        settings TEXT NOT NULL, last_seq BIGINT NOT NULL DEFAULT 0, pruned_seq BIGINT NOT NULL DEFAULT 0, unlogged BIGINT NOT NULL DEFAULT 0);
INSERT INTO "vg_catalogs" VALUES('default',6,23,'{}',20,0,0);
CREATE TABLE vg_changes (
        catalog TEXT NOT NULL, seq BIGINT NOT NULL, at BIGINT NOT NULL, product_id BIGINT,
        variant_id BIGINT, document TEXT NOT NULL, PRIMARY KEY (catalog, seq)) WITHOUT ROWID;
INSERT INTO "vg_changes" VALUES('default',1,1797709096313,1,NULL,'{"action":"created","kind":"product","product":1,"variant":null,"facts":{"active":[null,true]},"fields":[],"name":"Linen shirt","sku":null,"record":null,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":1,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',2,1797709096313,1,2,'{"action":"created","kind":"variant","product":1,"variant":2,"facts":{"price":[null,"19.00"],"compare_at":[null,"25.00"],"stock":[null,5],"active":[null,true]},"fields":[],"name":"Linen shirt / Indigo / S","sku":"SHIRT-IND-S","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":2,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',3,1797709096313,1,3,'{"action":"created","kind":"variant","product":1,"variant":3,"facts":{"price":[null,"19.00"],"compare_at":[null,"25.00"],"stock":[null,12],"active":[null,true]},"fields":[],"name":"Linen shirt / Indigo / M","sku":"SHIRT-IND-M","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":3,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',4,1797709096313,1,4,'{"action":"created","kind":"variant","product":1,"variant":4,"facts":{"price":[null,"25.00"],"stock":[null,0],"active":[null,true]},"fields":[],"name":"Linen shirt / Sand / S","sku":"SHIRT-SAN-S","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":4,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',5,1797709096313,6,NULL,'{"action":"created","kind":"product","product":6,"variant":null,"facts":{"active":[null,true]},"fields":[],"name":"Dyeing workshop","sku":null,"record":null,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":5,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',6,1797709096313,6,7,'{"action":"created","kind":"variant","product":6,"variant":7,"facts":{"price":[null,"40.00"],"active":[null,true]},"fields":[],"name":"Dyeing workshop / Regular","sku":null,"record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":6,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',7,1797709096313,6,8,'{"action":"created","kind":"variant","product":6,"variant":8,"facts":{"price":[null,"28.00"],"active":[null,true]},"fields":[],"name":"Dyeing workshop / Student","sku":null,"record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":7,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',8,1797709096313,9,NULL,'{"action":"created","kind":"product","product":9,"variant":null,"facts":{"active":[null,true]},"fields":[],"name":"Sock club","sku":null,"record":null,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":8,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',9,1797709096313,9,10,'{"action":"created","kind":"variant","product":9,"variant":10,"facts":{"price":[null,"9.90"],"active":[null,true]},"fields":[],"name":"Sock club / Monthly","sku":"CLUB-M","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":9,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',10,1797709096313,9,11,'{"action":"created","kind":"variant","product":9,"variant":11,"facts":{"price":[null,"99.00"],"compare_at":[null,"118.80"],"active":[null,true]},"fields":[],"name":"Sock club / Yearly","sku":"CLUB-Y","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":10,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',11,1797709096313,12,NULL,'{"action":"created","kind":"product","product":12,"variant":null,"facts":{"active":[null,true]},"fields":[],"name":"Tailored suit","sku":null,"record":null,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":11,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',12,1797709096313,12,13,'{"action":"created","kind":"variant","product":12,"variant":13,"facts":{"active":[null,true]},"fields":[],"name":"Tailored suit","sku":"SUIT","record":null,"cause":"product","is_first":false,"is_only_variant":true,"refs":{},"seq":12,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',13,1797709096313,14,NULL,'{"action":"created","kind":"product","product":14,"variant":null,"facts":{"active":[null,true]},"fields":[],"name":"Boots","sku":null,"record":null,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":13,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',14,1797709096313,14,15,'{"action":"created","kind":"variant","product":14,"variant":15,"facts":{"price":[null,"169.58"],"stock":[null,3],"active":[null,true]},"fields":[],"name":"Boots / Brown / S","sku":"B1","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":14,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',15,1797709096313,14,17,'{"action":"created","kind":"variant","product":14,"variant":17,"facts":{"stock":[null,0],"active":[null,true]},"fields":[],"name":"Boots / Black / S","sku":"B2","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":15,"at":"2026-12-19T19:38:16.313000Z","source":"import"}');
INSERT INTO "vg_changes" VALUES('default',16,1797709103930,NULL,NULL,'{"action":"created","kind":"category","product":null,"variant":null,"facts":{},"fields":[],"name":"Abrigo","sku":null,"record":100001,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":16,"at":"2026-12-19T19:38:23.930000Z","source":"pull"}');
INSERT INTO "vg_changes" VALUES('default',17,1797709103930,20,NULL,'{"action":"created","kind":"product","product":20,"variant":null,"facts":{"active":[null,true]},"fields":[],"name":"Gorra","sku":null,"record":null,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":17,"at":"2026-12-19T19:38:23.930000Z","source":"pull"}');
INSERT INTO "vg_changes" VALUES('default',18,1797709103930,20,21,'{"action":"created","kind":"variant","product":20,"variant":21,"facts":{"price":[null,"900.00"],"stock":[null,5],"active":[null,true]},"fields":[],"name":"Gorra / S","sku":"GO-S","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":18,"at":"2026-12-19T19:38:23.930000Z","source":"pull"}');
INSERT INTO "vg_changes" VALUES('default',19,1797709103930,20,22,'{"action":"created","kind":"variant","product":20,"variant":22,"facts":{"price":[null,"950.00"],"stock":[null,2],"active":[null,true]},"fields":[],"name":"Gorra / M","sku":"GO-M","record":null,"cause":"product","is_first":false,"is_only_variant":false,"refs":{},"seq":19,"at":"2026-12-19T19:38:23.930000Z","source":"pull"}');
INSERT INTO "vg_changes" VALUES('default',20,1797709105309,NULL,NULL,'{"action":"created","kind":"quota","product":null,"variant":null,"facts":{},"fields":[],"name":"All shirts","sku":null,"record":23,"cause":null,"is_first":true,"is_only_variant":false,"refs":{},"seq":20,"at":"2026-12-19T19:38:25.309000Z","source":"/pretix"}');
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
INSERT INTO "vg_products" VALUES('default',20,'gorra','',1,1,0,1797709101000,1797709101000,'{"id":20,"name":{"en":"Gorra"},"handle":"gorra","category":"Abrigo","images":[{"id":4,"src":"https://img.example/gorra.jpg"}],"options":[{"name":{"en":"Talle"}}],"refs":{"_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1":"1","_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1#pulled":"1"},"created_at":"2026-12-19T19:38:21Z","updated_at":"2026-12-19T19:38:21Z","seo_title":{"en":"Gorras de lana"},"categories":[{"path":"Abrigo","id":100001,"name":{"en":"Abrigo"},"slots":{"tiendanube":{"id":100001,"name":{"en":"Abrigo"},"description":{"en":""},"handle":{"en":"abrigo"},"parent":null,"subcategories":[],"seo_title":{"en":""},"seo_description":{"en":""},"google_shopping_category":"","created_at":"2026-12-19T19:38:21+0000","updated_at":"2026-12-19T19:38:21+0000","visibility":"visible","visibility_updated_at":null}}}]}');
CREATE TABLE vg_receipts (
        catalog TEXT NOT NULL, id TEXT NOT NULL, expires_at BIGINT NOT NULL,
        document TEXT NOT NULL, PRIMARY KEY (catalog, id));
CREATE TABLE vg_records (
        catalog TEXT NOT NULL, shelf TEXT NOT NULL, id TEXT NOT NULL, document TEXT NOT NULL,
        PRIMARY KEY (catalog, shelf, id));
INSERT INTO "vg_records" VALUES('default','categories','100001','{"id":100001,"name":{"en":"Abrigo"},"slots":{"tiendanube":{"id":100001,"name":{"en":"Abrigo"},"description":{"en":""},"handle":{"en":"abrigo"},"parent":null,"subcategories":[],"seo_title":{"en":""},"seo_description":{"en":""},"google_shopping_category":"","created_at":"2026-12-19T19:38:21+0000","updated_at":"2026-12-19T19:38:21+0000","visibility":"visible","visibility_updated_at":null}},"created_at":"2026-12-19T19:38:23.924000Z","updated_at":"2026-12-19T19:38:23.924000Z"}');
INSERT INTO "vg_records" VALUES('default','_base_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1','1','{"product":{"name.en":["Gorra","Gorra"],"seo_title.en":["Gorras de lana","Gorras de lana"],"options.en":[["Talle"],["Talle"]],"handle":["gorra","gorra"],"category":[["Abrigo"],["Abrigo"]],"position":[0,0],"images":[["https://img.example/gorra.jpg"],["https://img.example/gorra.jpg"]]},"variants":{"2":{"values.en":[["S"],["S"]],"amount":["900.00","900.00"],"stock":[5,5],"sku":["GO-S","GO-S"],"position":[0,0]},"3":{"values.en":[["M"],["M"]],"amount":["950.00","950.00"],"stock":[2,2],"sku":["GO-M","GO-M"],"position":[1,1]}},"created_at":"2026-12-19T19:38:21Z"}');
INSERT INTO "vg_records" VALUES('default','pretix.quotas','23','{"quota":{"id":23,"name":"All shirts","size":40,"items":[1],"variations":[2,3,4],"subevent":null,"closed":false,"close_when_sold_out":false,"release_after_exit":false,"ignore_for_event_availability":false},"variant":null}');
INSERT INTO "vg_records" VALUES('default','_counters','_webhooks','1');
INSERT INTO "vg_records" VALUES('default','_webhooks','1','{"url":"https://127.0.0.1:9/hook","events":["category/deleted"],"enabled":true,"details":{"created_at":"2026-12-19T19:38:25+0000","store_id":1,"updated_at":"2026-12-19T19:38:25+0000","headers":{}},"id":1,"mount":"/tiendanube","start":20,"run":"778d0fd3232d6540"}');
CREATE TABLE vg_schema (version INTEGER NOT NULL);
INSERT INTO "vg_schema" VALUES(2);
CREATE TABLE vg_terms (
        catalog TEXT NOT NULL, space TEXT NOT NULL, term TEXT NOT NULL, product_id BIGINT NOT NULL,
        PRIMARY KEY (catalog, space, term, product_id)) WITHOUT ROWID;
INSERT INTO "vg_terms" VALUES('default','category','Abrigo',20);
INSERT INTO "vg_terms" VALUES('default','filed','#100001',20);
INSERT INTO "vg_terms" VALUES('default','group:webround.slug','brown',14);
INSERT INTO "vg_terms" VALUES('default','handle','boots',14);
INSERT INTO "vg_terms" VALUES('default','handle','dyeing-workshop',6);
INSERT INTO "vg_terms" VALUES('default','handle','gorra',20);
INSERT INTO "vg_terms" VALUES('default','handle','linen-shirt',1);
INSERT INTO "vg_terms" VALUES('default','handle','sock-club',9);
INSERT INTO "vg_terms" VALUES('default','handle','tailored-suit',12);
INSERT INTO "vg_terms" VALUES('default','product:_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1','1',20);
INSERT INTO "vg_terms" VALUES('default','product:_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1#pulled','1',20);
INSERT INTO "vg_terms" VALUES('default','retired:variant','23',0);
INSERT INTO "vg_terms" VALUES('default','retired:variant','5',0);
INSERT INTO "vg_terms" VALUES('default','variant:_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1','2',20);
INSERT INTO "vg_terms" VALUES('default','variant:_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1','3',20);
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
INSERT INTO "vg_variants" VALUES('default',21,20,'GO-S','BRL',1,1797709101000,1797709101000,'{"id":21,"values":[{"en":"S"}],"position":0,"prices":[{"currency":"BRL","amount":"900.00"}],"stock":5,"sku":"GO-S","refs":{"_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1":"2"},"created_at":"2026-12-19T19:38:21Z","updated_at":"2026-12-19T19:38:21Z"}');
INSERT INTO "vg_variants" VALUES('default',22,20,'GO-M','BRL',1,1797709101000,1797709101000,'{"id":22,"values":[{"en":"M"}],"position":1,"prices":[{"currency":"BRL","amount":"950.00"}],"stock":2,"sku":"GO-M","refs":{"_from:tiendanube@http://127.0.0.1:8399/tiendanube/v1/1":"3"},"created_at":"2026-12-19T19:38:21Z","updated_at":"2026-12-19T19:38:21Z"}');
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
