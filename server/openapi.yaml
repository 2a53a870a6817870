# Served as /api/openapi.json. A test holds its routes to those of src/http/mod.rs, and
# tests/harness/description.rs holds every answer that a test gets to it.
openapi: 3.1.0
info:
  title: Sightline
  version: set by the build
  description: >-
    Several people explore one table together. A row is named by its position among the table's data
    rows, from 0. Each answer holds only what its caller may see, and later releases may add fields.
    A description that begins with a rank names the least that the caller must be.
servers:
  - url: ..
security:
  - bearer: []

x-answers:
  - &problem { $ref: "#/components/responses/Problem" }
  - &done { "204": { description: Done }, default: *problem }
  - &created
    "201":
      description: Created
      content: { application/json: { schema: { type: object, required: [id], properties: { id: &id { $ref: "#/components/schemas/Id" } } } } }
    default: *problem
  - &invitation
    description: It is shown this once
    content: { application/json: { schema: { $ref: "#/components/schemas/Invitation" } } }
  - &preview
    "200": { description: How the file would be read, content: { application/json: { schema: { $ref: "#/components/schemas/Preview" } } } }
    default: *problem
  - &file { required: true, content: { application/octet-stream: {} } }
  - &options { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/ReadOptions" } } } }
  - &text { type: string }
  - &texts { type: array, items: *text }
  - &count { type: integer, minimum: 0 }
  - &flag { type: boolean }
  - &score { type: [number, "null"], minimum: 0, maximum: 1 }
  - &role { $ref: "#/components/schemas/Role" }
  - &privacy { $ref: "#/components/schemas/Privacy" }
  - &workspaces { type: array, items: { $ref: "#/components/schemas/Workspace" } }
  - &workspace { name: id, in: path, required: true, schema: *id }
  - &member { name: member, in: path, required: true, schema: *id }
  - &upload { name: upload, in: path, required: true, schema: *id }
  - &row { name: row, in: path, required: true, schema: *count }
  - &document { name: document, in: path, required: true, schema: *id }
  - &round { name: round, in: query, description: Counted from 1. The default is the current round, schema: { type: integer, minimum: 1 } }
  - &key { name: key, in: query, description: The table's column by which the file names rows, schema: *text }
  - &as { name: as, in: query, description: Answer as for a member under blind review, schema: { enum: [member] } }
  - &rows { type: array, items: *count }
  - &form { $ref: "#/components/schemas/Form" }
  - &purpose { $ref: "#/components/schemas/Purpose" }
  - &csv { "200": { description: A download, content: { text/csv: {} } }, default: *problem }
  - &stored
    "200": { description: How many lines were stored, content: { application/json: { schema: { type: object, required: [stored], properties: { stored: *count } } } } }
    default: *problem
  - &insight { name: insight, in: path, required: true, schema: *id }
  - &filename { name: filename, in: query, schema: *text }

paths:
  /healthz:
    get:
      summary: Whether the server is ready
      security: []
      responses: { "200": { description: Ready } }
    head:
      summary: The same, without a body
      security: []
      responses: { "200": { description: Ready } }
  /metrics:
    get:
      summary: Metrics for Prometheus
      description: Administrator, or the metrics token.
      responses: { "200": { description: The text format, content: { text/plain: {} } }, default: *problem }
  /assets/{version}/{name}:
    parameters:
      - { name: version, in: path, required: true, schema: *text }
      - { name: name, in: path, required: true, schema: *text }
    get:
      summary: A file of the app
      security: []
      responses: { "200": { description: It never changes }, default: *problem }
  /sign-in:
    get:
      summary: Trade an administrator's or a host's link for a cookie
      description: Without a token it answers with the app, which posts the one behind the link's `#`.
      security: []
      parameters:
        - { name: token, in: query, schema: *text }
        - { name: workspace, in: query, description: Where to go next, schema: *id }
      responses: { "200": { description: The app, content: { text/html: {} } }, "303": { description: To the app }, default: *problem }
  /sign-in/oidc:
    get:
      summary: Begin to sign in at the identity provider
      security: []
      parameters: [{ name: next, in: query, description: The page to come back to, schema: *text }]
      responses: { "303": { description: "To the provider, or to the home page with the cause of a failure" }, default: *problem }
  /sign-in/oidc/callback:
    get:
      summary: Where the identity provider sends the browser back to
      security: []
      parameters: [{ name: code, in: query, schema: *text }, { name: state, in: query, schema: *text }]
      responses: { "303": { description: To the app }, default: *problem }
  /api/sign-in:
    post:
      summary: Trade the token of an administrator's or a host's link for a cookie
      security: []
      requestBody: &secret { required: true, content: { application/json: { schema: { type: object, required: [token], properties: { token: *text } } } } }
      responses: *done
  /api/sign-out:
    post:
      summary: End the browser's whole session
      security: []
      responses: *done
  /api/devices:
    get:
      summary: The browsers in which the caller's browser's person is signed in
      security: []
      responses:
        "200":
          description: This one first
          content:
            application/json:
              schema: { type: array, items: { type: object, required: [id, description, seen_at, is_this], properties: { id: *id, description: *text, seen_at: *count, is_this: *flag } } }
        default: *problem
  /api/devices/{device}:
    parameters: [{ name: device, in: path, required: true, schema: *id }]
    delete: { summary: Sign the caller out on one of those, security: [], responses: *done }
  /api/administration:
    get:
      summary: The server's health, workspaces and backups
      description: Administrator.
      responses:
        "200":
          description: The administrator's page
          content:
            application/json:
              schema:
                type: object
                required: [version, started_at, free_bytes, faults, workspaces, backups, audit]
                properties:
                  version: *text
                  started_at: *count
                  free_bytes: *count
                  faults: *texts
                  workspaces: { type: array, items: { type: object, required: [id, name, simulated, bytes, delete_at], properties: { id: *id, name: { type: [string, "null"] }, simulated: *flag, bytes: *count, delete_at: { type: [integer, "null"] } } } }
                  backups: { type: array, items: { type: object, required: [name, made_at, bytes, has_damage, workspaces], properties: { name: *text, made_at: *count, bytes: *count, has_damage: *flag, workspaces: { type: array, items: *texts } } } }
                  audit: { type: array, items: { type: object, required: [at, by, action], properties: { at: *text, by: *text, action: *text, detail: *text, address: *text } } }
        default: *problem
  /api/audit:
    get:
      summary: The server's audit log
      description: Administrator.
      responses: &audit { "200": { description: "`at`, `by`, `action` and any `member`, `detail` and `address`, on each line", content: { application/x-ndjson: {} } }, default: *problem }
  /api/backups:
    post: { summary: Make one of the scheduled backups now, description: Administrator., responses: *done }
  /api/backups/{backup}/restore:
    parameters: [{ name: backup, in: path, required: true, schema: *text }]
    post:
      summary: Bring one workspace back from a scheduled backup
      description: Administrator. A workspace that is here is answered with 409, unless it is to be replaced.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [workspace], properties: { workspace: *id, replace: *flag } } } } }
      responses: *done
  /api/openapi.json:
    get:
      summary: This description
      security: []
      responses: { "200": { description: OpenAPI 3.1, content: { application/json: { schema: { type: object, required: [openapi, paths] } } } } }
  /api/backup:
    get:
      summary: The whole data folder, for `sightline restore`
      description: Administrator. It is sent as it is made, so a failure breaks the connection off.
      responses: { "200": { description: The backup, content: { application/gzip: {} } }, default: *problem }
  /api/home:
    get:
      summary: What the caller may do, and their workspaces
      security: [{}, { bearer: [] }]
      responses:
        "200":
          description: The home page
          content:
            application/json:
              schema:
                type: object
                required: [is_administrator, may_create, workspaces, damaged]
                properties: { is_administrator: *flag, may_create: *flag, workspaces: *workspaces, damaged: { type: array, items: *id } }
        default: *problem
  /api/code:
    post:
      summary: Trade a room's code for an invitation that is good once
      description: Too many wrong codes are answered with 429.
      security: []
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [code], properties: { code: *text } } } } }
      responses: { "200": *invitation, default: *problem }
  /api/hosts:
    get:
      summary: Those who may create workspaces
      description: Administrator.
      responses:
        "200":
          description: By name
          content: { application/json: { schema: { type: array, items: { type: object, required: [id, name], properties: { id: *id, name: *text } } } } }
        default: *problem
    post:
      summary: Add a host
      description: Administrator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [name], properties: { name: *text } } } } }
      responses: { "201": *invitation, default: *problem }
  /api/hosts/{host}:
    parameters: [{ name: host, in: path, required: true, schema: *id }]
    delete: { summary: Remove a host, description: Administrator. Their workspaces stay., responses: *done }
  /api/hosts/{host}/link:
    parameters: [{ name: host, in: path, required: true, schema: *id }]
    post: { summary: Give a host a new link, description: Administrator. Their old one ends., responses: { "201": *invitation, default: *problem } }
  /api/demo:
    post:
      summary: Start a demo with its simulated members
      description: Administrator.
      parameters: [{ name: of, in: query, schema: { enum: [committee, class, team], default: committee } }]
      responses: *created
  /api/lessons/{lesson}:
    parameters: [{ name: lesson, in: path, required: true, schema: { enum: [seedlings, journeys] } }]
    post: { summary: Create a workspace with a ready lesson on simulated data, description: Host., responses: *created }
  /api/sample:
    post: { summary: Create a workspace on the simulated sample, description: Host., responses: *created }
  /api/uploads:
    post: { summary: Hold a table's file for two hours, description: Host., parameters: [*filename], requestBody: *file, responses: *created }
  /api/uploads/{upload}:
    parameters: [*upload]
    delete: { summary: Let go of an upload, description: Host., responses: *done }
  /api/uploads/{upload}/preview:
    parameters: [*upload]
    post: { summary: Read an upload under some overrides, description: Host., requestBody: *options, responses: *preview }
  /api/uploads/{upload}/workspace:
    parameters: [*upload]
    post:
      summary: Create a workspace from an upload
      description: Host.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties: { name: *text, options: { $ref: "#/components/schemas/ReadOptions" }, privacy: *privacy, purpose: *purpose, reviews: { type: object, required: [key, member], properties: { key: *text, member: *text, is_low_best: *flag } } }
      responses: *created
  /api/workspaces:
    get:
      summary: The caller's workspaces
      description: Host. The administrator gets all.
      responses: { "200": { description: Newest first, content: { application/json: { schema: *workspaces } } }, default: *problem }
    post:
      summary: Create a workspace from a table's file
      description: Host.
      parameters: [{ name: name, in: query, schema: *text }, *filename]
      requestBody: *file
      responses: *created
  /api/workspaces/import:
    post:
      summary: Restore an exported workspace, or merge it into the one it came from
      description: Host.
      requestBody: *file
      responses:
        "200":
          description: With how many events were new
          content: { application/json: { schema: { type: object, required: [id, stored], properties: { id: *id, stored: *count } } } }
        default: *problem
  /api/workspaces/{id}:
    parameters: [*workspace]
    get:
      summary: A workspace as the caller finds it
      description: Observer, or anyone with an invitation.
      security: [{}, { bearer: [] }]
      parameters: [{ name: invitation, in: query, schema: *text }]
      responses: &session
        "200":
          description: The member is null until the caller has joined
          content:
            application/json:
              schema:
                type: object
                required: [workspace, privacy, member, role]
                properties:
                  workspace: { $ref: "#/components/schemas/Workspace" }
                  privacy: *privacy
                  member: { oneOf: [*id, { type: "null" }] }
                  role: *role
                  notes: *texts
        default: *problem
    delete: { summary: Delete the workspace from the disk, description: Facilitator., responses: *done }
  /api/workspaces/{id}/invitation:
    parameters: [*workspace]
    post:
      summary: The same for an invitation, whose token stays out of the address
      security: [{}, { bearer: [] }]
      requestBody: *secret
      responses: *session
  /api/workspaces/{id}/retention:
    parameters: [*workspace]
    put:
      summary: Have the workspace deleted so many days from now, or with null keep it
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { days: { type: [integer, "null"], minimum: 7 } } } } } }
      responses: *done
  /api/workspaces/{id}/audit:
    parameters: [*workspace]
    get: { summary: The workspace's audit log, description: Facilitator., responses: *audit }
  /api/workspaces/{id}/mail:
    parameters: [*workspace]
    put:
      summary: Choose whether to get reminders and mentions by mail
      description: Observer.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [wanted], properties: { wanted: *flag } } } } }
      responses: *done
  /api/workspaces/{id}/rows/{row}/export:
    parameters: [*workspace, *row]
    get:
      summary: Everything about one row, with its documents and reviews
      description: Facilitator.
      responses: { "200": { description: A download, content: { application/zip: {} } }, default: *problem }
  /api/workspaces/{id}/privacy:
    parameters: [*workspace]
    put:
      summary: Replace who sees what
      description: Facilitator. A field that is left out takes its open default, but those for masking stay as they are.
      requestBody: { required: true, content: { application/json: { schema: *privacy } } }
      responses: *done
  /api/workspaces/{id}/invitations:
    parameters: [*workspace]
    get:
      summary: The invitations that are open
      description: Facilitator.
      responses:
        "200":
          description: Without their tokens
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  required: [id, role, expires_at]
                  properties: { id: *id, role: *role, member: { oneOf: [*id, { type: "null" }] }, expires_at: { type: integer }, once: *flag, has_code: *flag }
        default: *problem
    post:
      summary: Make a link, a room's code, or a personal link for each of some names
      description: Facilitator. The default is a link for members that lasts two weeks.
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, additionalProperties: false, properties: { role: *role, minutes: *count, code: *flag, names: *texts, emails: *texts } }
      responses: { "201": *invitation, default: *problem }
  /api/workspaces/{id}/invitations/{link}:
    parameters: [*workspace, { name: link, in: path, required: true, schema: *id }]
    delete: { summary: Withdraw an invitation, description: Facilitator., responses: *done }
  /api/workspaces/{id}/members:
    parameters: [*workspace]
    post:
      summary: Join
      description: Anyone with an invitation, or a steward. A name that is taken is answered with 409.
      security: [{}, { bearer: [] }]
      requestBody:
        required: true
        content: { application/json: { schema: { type: object, properties: { name: *text, invitation: *text, simulated: *flag } } } }
      responses:
        "200": { description: The caller is a member already, content: { application/json: { schema: { type: object, required: [id], properties: { id: *id } } } } }
        "201":
          description: Joined
          headers: { Set-Cookie: { description: Its value is the member's token, schema: *text } }
          content: { application/json: { schema: { type: object, required: [id], properties: { id: *id } } } }
        default: *problem
  /api/workspaces/{id}/members/{member}:
    parameters: [*workspace, *member]
    put:
      summary: Change someone else's role
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [role], properties: { role: *role } } } } }
      responses: *done
    delete: { summary: Remove someone else, description: Facilitator. Their record stays., responses: *done }
  /api/workspaces/{id}/members/{member}/link:
    parameters: [*workspace, *member]
    post:
      summary: Restore a member's access, or add a device
      description: Facilitator, or that member.
      responses: { "201": *invitation, default: *problem }
  /api/workspaces/{id}/members/{member}/record:
    parameters: [*workspace, *member]
    delete: { summary: Erase a member and all their work, description: Facilitator., responses: *done }
  /api/workspaces/{id}/my-record:
    parameters: [*workspace]
    get:
      summary: All that is stored about the caller
      description: Observer.
      responses: { "200": { description: A download, content: { application/json: { schema: { type: object, required: [member, opinions, insights, events], properties: { member: { type: object, required: [name, role], properties: { name: *text, role: *role } }, opinions: { type: array, items: { type: object, required: [row, opinion] } }, events: { type: array, items: { $ref: "#/components/schemas/Event" } } } } } } }, default: *problem }
  /api/workspaces/{id}/table:
    parameters: [*workspace]
    get:
      summary: The packed table
      description: Observer. It is for the app alone, and its format changes between releases.
      responses:
        "200": { description: The table, content: { application/octet-stream: {} } }
        "304": { description: The caller has it }
        default: *problem
    put:
      summary: Compare a newer table with this one, and with `confirm` replace it
      description: Facilitator.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [upload, key]
              properties:
                upload: *id
                key: { type: string, description: The column whose cell says which row is which }
                options: { $ref: "#/components/schemas/ReadOptions" }
                hide: { type: array, items: *text, description: New columns to hide from members }
                confirm: *flag
      responses: { "200": { description: The rows and columns that differ, content: { application/json: { schema: { type: object, required: [unchanged, moved, changed, added, removed, lost_opinions], properties: { unchanged: *count, moved: *count, changed: { type: array, prefixItems: [*count, *texts] }, added: { type: array, prefixItems: [*count, *texts] }, removed: { type: array, prefixItems: [*count, *texts] }, lost_opinions: *count } } } } }, default: *problem }
  /api/workspaces/{id}/uploads:
    parameters: [*workspace]
    post: { summary: Hold a newer table's file, description: Facilitator., parameters: [*filename], requestBody: *file, responses: *created }
  /api/workspaces/{id}/uploads/{upload}:
    parameters: [*workspace, *upload]
    delete: { summary: Let go of a newer table, description: Facilitator., responses: *done }
  /api/workspaces/{id}/uploads/{upload}/preview:
    parameters: [*workspace, *upload]
    post: { summary: Read a newer table under some overrides, description: Facilitator., requestBody: *options, responses: *preview }
  /api/workspaces/{id}/original:
    parameters: [*workspace]
    get:
      summary: The file as it was uploaded
      description: Facilitator.
      responses: { "200": { description: A download, content: { application/octet-stream: {} } }, default: *problem }
  /api/workspaces/{id}/events:
    parameters: [*workspace]
    get:
      summary: The events
      description: Observer.
      responses: { "200": { description: One Event on each line, content: { application/x-ndjson: {} } }, default: *problem }
    post:
      summary: Store events, all or none
      description: >-
        Member, as themselves. A steward may post under any name, which is then marked as imported.
        An event whose member and id are already stored is ignored.
      requestBody:
        required: true
        description: Up to 64 MB
        content:
          application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Event" } } }
          application/x-ndjson: {}
          text/csv: {}
      responses:
        "200":
          description: How many were new. They are on disk
          content: { application/json: { schema: { type: object, required: [stored], properties: { stored: *count } } } }
        default: *problem
  /api/workspaces/{id}/export:
    parameters: [*workspace]
    get:
      summary: The workspace as one portable file
      description: Steward, who is the administrator or the host who made it.
      responses: { "200": { description: A download, content: { application/gzip: {} } }, default: *problem }
  /api/workspaces/{id}/graph.dot:
    parameters: [*workspace]
    get:
      summary: The provenance graph, for Graphviz
      description: Observer.
      responses: { "200": { description: A download, content: { text/vnd.graphviz: {} } }, default: *problem }
  /api/workspaces/{id}/graph.json:
    parameters: [*workspace]
    get:
      summary: The provenance graph
      description: Observer.
      responses: { "200": { description: A download, content: { application/json: { schema: { type: object, required: [nodes], properties: { nodes: { type: array, items: { type: object } } } } } } }, default: *problem }
  /api/workspaces/{id}/report:
    parameters: [*workspace]
    get:
      summary: Coverage and balance, with every acknowledged event
      description: Observer.
      responses:
        "200": { description: The report, content: { application/json: { schema: { $ref: "#/components/schemas/Report" } } } }
        default: *problem
  /api/workspaces/{id}/report.html:
    parameters: [*workspace]
    get:
      summary: The printable report
      description: Observer.
      responses: { "200": { description: One page, content: { text/html: {} } }, default: *problem }
  /api/workspaces/{id}/kind:
    parameters: [*workspace]
    put:
      summary: Set the kind of workspace, and its word for a row
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: *purpose } } }
      responses: *done
  /api/workspaces/{id}/shortlist.csv:
    parameters: [*workspace]
    get:
      summary: Every reviewed or decided row
      description: Observer.
      parameters: [*round]
      responses: *csv
  /api/workspaces/{id}/ratings.csv:
    parameters: [*workspace]
    get:
      summary: One line for each review
      description: Observer.
      parameters: [*round]
      responses: *csv
  /api/workspaces/{id}/fairness:
    parameters: [*workspace]
    get:
      summary: A round's fairness figures, for the app
      description: Observer.
      parameters: [*round]
      responses: { "200": { description: "Its form changes between releases", content: { application/json: {} } }, default: *problem }
  /api/workspaces/{id}/impact:
    parameters: [*workspace]
    get:
      summary: Each group's selection rate
      description: Observer.
      parameters:
        - *round
        - { name: decision, in: query, description: The decision that counts as selected, schema: *text }
        - { name: from, in: query, description: An earlier round whose pool is counted too, schema: { type: integer, minimum: 1 } }
      responses: { "200": { description: "`attributes` and `pairs`, each with its groups", content: { application/json: { schema: { type: object, required: [attributes, pairs], properties: { attributes: { type: array, items: { type: object, required: [name, groups] } }, pairs: { type: array, items: { type: object } } } } } } }, default: *problem }
  /api/workspaces/{id}/columns:
    parameters: [*workspace]
    post:
      summary: Add a calculated column
      description: Member.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [name, formula], properties: { name: *text, formula: *text, description: *text } } } } }
      responses: *done
    put:
      summary: Rename, retype, describe or order a column, or change its formula
      description: Member, for a calculated column of their own. Facilitator for any column, and for `kind` and `order`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [column]
              properties: { column: *text, name: *text, kind: { enum: [number, date, duration, category, choices, text] }, formula: *text, description: *text, order: *texts }
      responses: *done
    delete:
      summary: Remove a calculated column
      description: Member, for their own. Facilitator for any.
      parameters: [{ name: name, in: query, required: true, schema: *text }]
      responses: *done
  /api/workspaces/{id}/columns/preview:
    parameters: [*workspace]
    post:
      summary: Try a formula on the caller's table
      description: Member.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [formula], properties: { formula: *text, column: *text } } } } }
      responses: { "200": { description: "`values` or `error`", content: { application/json: { schema: { oneOf: [{ type: object, required: [values] }, { type: object, required: [error] }] } } } }, default: *problem }
  /api/workspaces/{id}/protected:
    parameters: [*workspace]
    put:
      summary: Mark the protected attributes
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: *texts } } }
      responses: *done
  /api/workspaces/{id}/ratings:
    parameters: [*workspace]
    get:
      summary: Agreement, adjusted scores and leans
      description: Observer.
      parameters: [*round]
      responses: { "200": { description: "`criteria`, `total` and `reading`", content: { application/json: { schema: { type: object, required: [criteria], properties: { criteria: { type: array, items: { type: object, required: [name], properties: { name: *text } } } } } } } }, default: *problem }
    post:
      summary: Import a file of reviews
      description: Steward.
      parameters: [*round, *key, { name: best, in: query, schema: { enum: [high, low] } }]
      requestBody: *file
      responses: *stored
  /api/workspaces/{id}/decisions:
    parameters: [*workspace]
    post:
      summary: Decide on the rows that a file lists
      description: Facilitator.
      parameters: [*round, *key]
      requestBody: *file
      responses: *stored
  /api/workspaces/{id}/ranking:
    parameters: [*workspace]
    get:
      summary: A round's scores, for the app
      description: Observer.
      parameters: [*round]
      responses: { "200": { description: "Its form changes between releases", content: { application/json: {} } }, default: *problem }
  /api/workspaces/{id}/record.html:
    parameters: [*workspace]
    get:
      summary: The committee's record
      description: Facilitator.
      parameters: [{ name: without, in: query, description: "Sections to leave out, between commas", schema: *text }]
      responses: { "200": { description: "One page", content: { text/html: {} } }, default: *problem }
  /api/workspaces/{id}/round:
    parameters: [*workspace]
    put:
      summary: Change the current round
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { name: *text, form: *form, due: *text, places: *count, is_adjusted: *flag, decisions: *texts, add: *rows, remove: *rows } } } } }
      responses: *done
  /api/workspaces/{id}/rounds:
    parameters: [*workspace]
    post:
      summary: Freeze the current round, and start the next
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [rows], properties: { rows: *rows, name: *text, form: *form, due: *text, hidden: *texts, independent: *flag, after: { type: integer, description: The number of the round that is meant to end } } } } } }
      responses: { "201": { description: "Its number, as `round`", content: { application/json: { schema: { type: object, required: [round], properties: { round: *count } } } } }, default: *problem }
  /api/workspaces/{id}/assignments:
    parameters: [*workspace]
    post:
      summary: Change who reads what
      description: Facilitator.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - { enum: [mend] }
                - { type: object, required: [deal], properties: { deal: { type: object, required: [readers, among], properties: { readers: *count, among: { type: array, items: *id }, spread_by: *text, expertise: { type: object, required: [column, topics], properties: { column: *text, topics: { type: object, additionalProperties: *texts } } } } } } }
                - { type: object, required: [readers], properties: { readers: *count } }
                - { type: object, required: [further], properties: { further: *rows } }
                - { type: object, required: [add], properties: { add: &assigned { type: object, required: [member, rows], properties: { member: *id, rows: *rows } } } }
                - { type: object, required: [remove], properties: { remove: *assigned } }
      responses: { "200": { description: "How many rows a deal or a mend left `short` of readers", content: { application/json: { schema: { type: object, required: [short], properties: { short: *count } } } } }, default: *problem }
  /api/workspaces/{id}/conflicts:
    parameters: [*workspace]
    post:
      summary: Declare or lift conflicts of interest
      description: Facilitator.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - { type: object, required: [declare], properties: { declare: *assigned } }
                - { type: object, required: [lift], properties: { lift: *assigned } }
                - { type: object, required: [add_rule], properties: { add_rule: &rule { type: object, required: [member, column, contains], properties: { member: *id, column: *text, contains: *text } } } }
                - { type: object, required: [remove_rule], properties: { remove_rule: *rule } }
      responses: *done
  /api/workspaces/{id}/meeting:
    parameters: [*workspace]
    put:
      summary: Take the meeting to a row, or end it
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { row: { type: [integer, "null"] } } } } } }
      responses: *done
  /api/workspaces/{id}/rows/{row}:
    parameters: [*workspace, *row]
    get:
      summary: A row's cells in full, and its documents
      description: Observer.
      parameters: [*as]
      responses: { "200": { description: "`cells` by column, and `documents`", content: { application/json: { schema: { type: object, required: [cells, documents], properties: { cells: { type: object }, documents: { type: array, items: { type: object, required: [id, name, pages], properties: { id: *id, name: *text } } } } } } } }, default: *problem }
    delete:
      summary: Erase the row, with its documents, reviews and decisions. Later rows move up by one
      description: Facilitator.
      parameters: [{ name: edition, in: query, description: Refuse with 409 unless the table still has this edition, schema: *count }]
      responses: *done
  /api/workspaces/{id}/rows/{row}/reviews:
    parameters: [*workspace, *row]
    get:
      summary: A row's reviews and decision in each round
      description: Observer.
      parameters: [*as]
      responses: { "200": { description: "A list of rounds", content: { application/json: { schema: { type: array, items: { type: object, required: [round, decision, reviews], properties: { round: *count, reviews: { type: array } } } } } } }, default: *problem }
  /api/workspaces/{id}/rows/{row}/documents:
    parameters: [*workspace, *row]
    post:
      summary: Add a PDF, a PNG or a JPEG, from the body or from a zip that is being held
      description: Facilitator.
      parameters: [{ name: name, in: query, schema: *text }, { name: archive, in: query, schema: *id }, { name: entry, in: query, schema: *count }]
      requestBody: { content: { application/octet-stream: {} } }
      responses: *created
  /api/workspaces/{id}/documents/{document}:
    parameters: [*workspace, *document]
    get:
      summary: The original, unless it is masked for the caller
      description: Observer.
      responses: { "200": { description: "A download", content: { application/pdf: {}, image/png: {}, image/jpeg: {} } }, default: *problem }
    delete:
      summary: Remove it from the disk
      description: Facilitator.
      responses: *done
  /api/workspaces/{id}/documents/{document}/text:
    parameters: [*workspace, *document]
    get:
      summary: Its text
      description: Observer.
      parameters: [*as]
      responses: { "200": { description: "A form feed ends each page but the last", content: { text/plain: {} } }, default: *problem }
  /api/workspaces/{id}/documents/{document}/pages/{page}:
    parameters: [*workspace, *document, { name: page, in: path, required: true, schema: *count }]
    get:
      summary: An image of one page
      description: Observer.
      parameters: [*as]
      responses: { "200": { description: "A PNG or a JPEG", content: { image/png: {}, image/jpeg: {} } }, "304": { description: The caller has it }, default: *problem }
  /api/workspaces/{id}/documents/{document}/masks:
    parameters: [*workspace, *document]
    put:
      summary: Replace its boxes, and say whether members get its scanned pages
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { shows_scans: *flag, boxes: { type: array, items: { type: object, required: [page, x, "y", width, height], properties: { page: *count, x: &share { type: number, minimum: 0, maximum: 1 }, "y": *share, width: *share, height: *share } } } } } } } }
      responses: *done
  /api/workspaces/{id}/archives:
    parameters: [*workspace]
    post:
      summary: Hold a zip of documents
      description: Facilitator.
      requestBody: *file
      responses: { "201": { description: "Its `id`, and its `files` as positions and paths", content: { application/json: { schema: { type: object, required: [id, files], properties: { id: *id, files: { type: array } } } } } }, default: *problem }
  /api/workspaces/{id}/file-matches:
    parameters: [*workspace]
    post:
      summary: Match file names to rows
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [names], properties: { names: *texts, column: *text } } } } }
      responses: { "200": { description: "The `column` that was used, and the `rows`", content: { application/json: { schema: { type: object, required: [rows], properties: { rows: { type: array } } } } } }, default: *problem }
  /api/workspaces/{id}/masking:
    parameters: [*workspace]
    get:
      summary: What is masked, the scanned pages, and columns that give a hidden one away
      description: Facilitator.
      responses: { "200": { description: "The report", content: { application/json: { schema: { type: object } } } }, default: *problem }
    put:
      summary: Replace the words that are masked besides the hidden values
      description: Facilitator.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { everywhere: *texts, by_row: { type: object, additionalProperties: *texts } } } } } }
      responses: *done
  /api/workspaces/{id}/search:
    parameters: [*workspace]
    get:
      summary: Search every text and document
      description: Observer.
      parameters: [{ name: q, in: query, required: true, schema: *text }]
      responses: { "200": { description: "The `rows`, and `hits` with excerpts", content: { application/json: { schema: { type: object, required: [rows, hits], properties: { hits: { type: array } } } } } }, default: *problem }
  /api/workspaces/{id}/attention:
    parameters: [*workspace]
    get:
      summary: The team's attention on two columns, or on a picture
      description: Observer.
      parameters:
        - { name: x, in: query, schema: *text }
        - { name: "y", in: query, schema: *text }
        - { name: picture, in: query, schema: *id }
        - { name: source, in: query, schema: *text }
        - { name: term, in: query, schema: { enum: [cumulative, short_term] } }
      responses:
        "200":
          description: Milliseconds on a grid, by rows of ascending y. The peak is in data units
          content:
            application/json:
              schema:
                type: object
                required: [x, "y", grid, peak]
                properties:
                  x: &range { type: object, properties: { min: { type: number }, max: { type: number } } }
                  "y": *range
                  grid: { type: array, items: { type: array, items: *count } }
                  peak: { type: [object, "null"], properties: { x: { type: number }, "y": { type: number } } }
        default: *problem
  /api/workspaces/{id}/pictures:
    parameters: [*workspace]
    post:
      summary: Add a PNG or a JPEG
      description: Facilitator.
      parameters: [{ name: name, in: query, required: true, schema: *text }]
      requestBody: *file
      responses: *created
  /api/workspaces/{id}/pictures/{picture}:
    parameters: [*workspace, { name: picture, in: path, required: true, schema: *id }]
    get:
      summary: A picture
      description: Observer.
      responses: { "200": { description: The picture, content: { image/png: {}, image/jpeg: {} } }, default: *problem }
    delete: { summary: Remove a picture, description: Facilitator., responses: *done }
  /api/workspaces/{id}/socket:
    parameters: [*workspace]
    get:
      summary: The WebSocket
      description: Observer. It is for the app alone, and its protocol changes between releases.
      responses: { "101": { description: Open }, default: *problem }
  /api/workspaces/{id}/insights:
    parameters: [*workspace]
    post:
      summary: Save an insight
      description: Member.
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/Insight" } } } }
      responses: *created
  /api/workspaces/{id}/insights/{insight}:
    parameters: [*workspace, *insight]
    get:
      summary: An insight's definition, which `sightline apply` reads
      description: Observer.
      responses:
        "200": { description: A download, content: { application/json: { schema: { $ref: "#/components/schemas/Insight" } } } }
        default: *problem
  /api/workspaces/{id}/insights/{insight}/rows:
    parameters: [*workspace, *insight]
    get:
      summary: An insight's rows
      description: Observer.
      responses: { "200": { description: A download, content: { text/csv: {} } }, default: *problem }
  /api/workspaces/{id}/findings.html:
    parameters: [*workspace]
    get:
      summary: The chosen findings with their charts, as one page that needs nothing else
      description: Observer.
      responses: { "200": { description: The page, content: { text/html: {} } }, default: *problem }
  /api/workspaces/{id}/relations:
    parameters: [*workspace]
    get:
      summary: The pairs of attributes that are worth a chart, strongest first
      description: Observer. For the app alone. It is empty for students whose teacher has turned these off.
      responses: { "200": { description: Its form changes between releases, content: { application/json: {} } }, default: *problem }
  /api/workspaces/{id}/news:
    parameters: [*workspace]
    get:
      summary: How much the caller has not read
      description: Observer.
      responses:
        "200":
          description: The counts
          content:
            application/json:
              schema: { type: object, properties: { findings: *count, replies: *count, mentions: *count, assigned: *count, changes: *count, marks: *count, hints: *count } }
        default: *problem
  /api/workspaces/{id}/lesson:
    parameters: [*workspace]
    get:
      summary: The lesson, as far as the pace lets the caller see it
      description: Observer.
      responses: &lesson
        "200": { description: The lesson, content: { application/json: { schema: { $ref: "#/components/schemas/Lesson" } } } }
        default: *problem
    put:
      summary: Change the questions, the aids or the pace
      description: Facilitator. What is left out stays as it is.
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/Lesson" } } } }
      responses: *lesson
  /api/workspaces/{id}/lesson/export:
    parameters: [*workspace]
    get:
      summary: The table, settings and lesson without people, as a file to import
      description: Facilitator.
      responses: { "200": { description: A download, content: { application/gzip: {} } }, default: *problem }
  /api/workspaces/{id}/answers/{question}:
    parameters: [*workspace, { name: question, in: path, required: true, schema: *id }]
    put:
      summary: Hand in or revise the caller's answer
      description: Member.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { text: *text, view: { type: object }, selected: { type: object } } } } } }
      responses: *done
  /api/workspaces/{id}/gradebook.csv:
    parameters: [*workspace]
    get: { summary: Each student's answers and marks, description: Facilitator., responses: *csv }
  /api/workspaces/{id}/copy:
    parameters: [*workspace]
    post:
      summary: Copy the table, settings, form and lesson, without people or their work
      description: Steward.
      requestBody: { required: true, content: { application/json: { schema: { type: object, required: [name], properties: { name: *text } } } } }
      responses: *created
  /api/workspaces/{id}/members/{member}/code:
    parameters: [*workspace, *member]
    post:
      summary: Make a code with which a member comes back
      description: Observer, for themselves. Facilitator, for someone else, who is signed out everywhere.
      responses:
        "201": { description: The code, content: { application/json: { schema: { type: object, required: [code], properties: { code: *text } } } } }
        default: *problem
  /api/workspaces/{id}/sign-out:
    parameters: [*workspace]
    post:
      summary: End the token that the caller shows
      description: Observer.
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { from_server: *flag } } } } }
      responses: *done

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer, description: "The administrator's token, a host's, or a member's" }
  responses:
    Problem:
      description: 401 without a valid token, 403 with too low a rank, 400 or 422 for bad input, 413 beyond a limit, 507 on a full disk
      content: { application/json: { schema: { type: object, required: [message], properties: { message: *text } } } }
  schemas:
    Id: { type: string, pattern: "^[0-9a-f]{16}$" }
    Role: { enum: [facilitator, member, observer] }
    Workspace:
      type: object
      required: [id, name, filename, created_at, rows, columns, simulated]
      properties: { id: *id, name: *text, filename: *text, created_at: { type: integer }, rows: *count, columns: *count, simulated: *flag }
    Privacy:
      type: object
      additionalProperties: false
      properties:
        visibility: { enum: [everyone, totals, facilitator] }
        independent: { type: boolean, description: Nobody sees anyone else's work }
        hidden: { type: array, items: *text, description: Columns that only facilitators get }
        closed: *flag
        mask: { type: boolean, description: The values of hidden text columns are masked in other text and in documents }
        mask_pronouns: *flag
        mask_photographs: *flag
        figures: { enum: [nobody, facilitators, everyone] }
    Lesson:
      type: object
      properties:
        questions:
          type: array
          maxItems: 50
          items:
            type: object
            required: [text]
            properties: { id: *id, text: *text, kind: { enum: [text, number, choice, selection] }, choices: { type: array, items: *text }, view: { type: object } }
        aids: { type: [object, "null"], properties: { completions: *flag, balance: *flag, traces: *flag } }
        pace: { type: object, properties: { open: { type: [integer, "null"] }, paused: *flag } }
        withheld: *count
    Purpose:
      type: object
      required: [kind]
      properties:
        kind: { enum: [team, committee, classroom] }
        noun: { type: object, required: [one, many], properties: { one: *text, many: *text } }
    Form:
      type: object
      required: [items]
      properties:
        instructions: *text
        items:
          type: array
          items:
            type: object
            required: [id, name, kind]
            properties:
              id: { type: integer, minimum: 0, maximum: 65535, description: Answers are stored under it. Only a criterion can have 0 }
              name: *text
              help: *text
              is_required: { type: boolean, description: A question needs an answer, or a criterion a comment }
              kind:
                oneOf:
                  - { enum: [yes_no, text] }
                  - { type: object, required: [choice], properties: { choice: *texts } }
                  - type: object
                    required: [criterion]
                    properties:
                      criterion:
                        type: object
                        required: [scale, weight]
                        properties:
                          scale: { type: object, required: [min, max, step], properties: { min: { type: number }, max: { type: number }, step: { type: number }, is_low_best: *flag } }
                          weight: { type: number, minimum: 0 }
                          is_optional: { type: boolean, default: false }
                          levels: { type: array, items: { type: array, prefixItems: [{ type: number }, *text] } }
    Invitation:
      type: object
      required: [path]
      properties:
        path: { type: string, description: To be appended to the server's public address }
        link: { type: string, description: The same with its secret behind a `#`. Give people this one }
        mailed: *texts
        unsent: { type: array, items: *texts, description: Each address that got no mail with the cause }
        code: *text
        personal: { type: array, items: *texts, description: Each name with its path }
    ReadOptions:
      type: object
      additionalProperties: false
      description: Overrides for the reader's guesses. The maps are by column
      properties:
        sheet: *text
        header_row: *count
        encoding: *text
        separator: { type: string, minLength: 1, maxLength: 1 }
        missing: *texts
        kinds: { type: object, additionalProperties: &kind { enum: [number, date, duration, category, choices, text] } }
        date_orders: { type: object, additionalProperties: { enum: [day_first, month_first] } }
        decimal_marks: { type: object, additionalProperties: { enum: [point, comma] } }
        keep_case: *texts
        keep_foot: *flag
        unmerge: *flag
        label: *text
        drop: *texts
    Preview:
      type: object
      required: [format, rows, columns, notes]
      properties:
        format: *text
        rows: *count
        sheets: *texts
        columns: { type: array, items: { type: object, properties: { name: *text, kind: *kind, missing: *count, summary: *text } } }
        notes: *texts
    Event:
      type: object
      description: Each kind has further fields, which the manual's page on events lists
      required: [member, at, kind]
      properties:
        id: { type: string, maxLength: 128 }
        member: { type: string, maxLength: 80 }
        at: { type: [integer, string], description: "Unix time in milliseconds, or an ISO time" }
        kind: { enum: [view, hover, click, hover_group, select, dwell, read, viewport, completion, move, mark] }
        row: *count
        rows: { type: array, items: *count }
        ms: { type: number, minimum: 0 }
        view: { type: object }
      examples: [{ member: Wim, at: 1631880001000, kind: hover, row: 2, ms: 600 }]
    Insight:
      type: object
      required: [title]
      properties: { title: { type: string, maxLength: 200 }, note: *text, rule: { type: object }, view: { type: object } }
      examples: [{ title: Two rows, rule: { selection: { rows: [1, 2] } } }]
    Scope:
      type: object
      description: On every score 0 is even and 1 is skewed. Below 10 interactions all are null
      required: [interactions, rows_seen, point_coverage, point_distribution, attributes]
      properties:
        interactions: *count
        rows_seen: *count
        point_coverage: *score
        point_distribution: *score
        attributes:
          type: array
          items:
            type: object
            required: [name, coverage, distribution, distance, lean]
            properties: { name: *text, coverage: *score, distribution: *score, distance: *score, lean: *flag }
    Report:
      type: object
      required: [rows, members, team]
      properties:
        rows: *count
        pool_rows: *count
        members:
          type: array
          items:
            allOf:
              - $ref: "#/components/schemas/Scope"
              - { type: object, required: [name], properties: { name: *text, imported: *flag, simulated: *flag } }
        team:
          description: Null where totals are withheld
          oneOf: [{ $ref: "#/components/schemas/Scope" }, { type: "null" }]
