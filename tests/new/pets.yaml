openapi: 3.1.0
info:
  title: Pet Store
  version: "1"
  description: |
    Pets. */ throw new Error("escaped"); /* @ignore
    <script>alert(1)</script> {{secret}} `${process.exit()}`
servers:
  - url: https://{region}.pets.example/v1
    variables:
      region: { default: eu }
security:
  - bearer: []
paths:
  /pets:
    get:
      operationId: list-pets
      summary: List pets
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, default: 20 } }
        - { name: tags, in: query, schema: { type: array, items: { type: string } } }
        - { name: ids, in: query, explode: false, schema: { type: array, items: { type: integer } } }
        - name: filter
          in: query
          style: deepObject
          schema: { type: object, properties: { color: { type: string } } }
        - { name: $top, in: query, description: "Ends */ here\n@ignore", schema: { type: integer } }
        - { name: X-Request-Id, in: header, schema: { type: string } }
        - { name: session, in: cookie, schema: { type: string } }
      responses:
        "200":
          description: The pets
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Pet" } }
  /pets/{petId}:
    parameters:
      - $ref: "#/components/parameters/PetId"
    get:
      operationId: getPet
      summary: Get a pet
      parameters:
        - { name: fields, in: query, schema: { type: string } }
      responses:
        "200": { $ref: "#/components/responses/Pet" }
    put:
      operationId: updatePet
      parameters:
        - { name: notify, in: query, schema: { type: boolean } }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Pet" }
      responses:
        "200": { $ref: "#/components/responses/Pet" }
    delete:
      operationId: delete
      responses:
        "204": { description: Gone }
  /pets/{pet-id}/photo.{format}:resize:
    post:
      security:
        - api key: []
      parameters:
        - { name: format, in: query, schema: { type: string } }
      requestBody:
        content:
          multipart/form-data:
            schema: { type: object, properties: { file: { type: string, format: binary } } }
      responses:
        "200":
          description: The photo
          content: { image/png: {} }
  /login:
    post:
      operationId: ../../GetPet
      security: []
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: { $ref: "#/components/schemas/Props" }
      responses:
        "200":
          description: A greeting
          content: { text/plain: { schema: { type: string } } }
components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
    api key: { type: apiKey, in: query, name: key }
  parameters:
    PetId: { name: petId, in: path, required: true, description: The pet's id, schema: { type: string } }
  responses:
    Pet:
      description: A pet
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Pet" }
  schemas:
    Pet:
      type: object
      required: [id, name]
      properties:
        id: { type: string, readOnly: true }
        name: { type: string, maxLength: 40, description: "What it answers to" }
        mother: { $ref: "#/components/schemas/Pet" }
        "born-on": { type: [string, "null"], format: date }
        mood: { enum: [calm, "\"; throw 1; //"] }
        notes: { additionalProperties: { $ref: "#/components/schemas/Note" } }
      oneOf:
        - $ref: "#/components/schemas/Cat"
        - $ref: "#/components/schemas/Dog"
    Cat:
      allOf:
        - $ref: "#/components/schemas/Pet"
        - { type: object, properties: { lives: { type: integer } } }
    Dog:
      allOf:
        - $ref: "#/components/schemas/Pet"
        - { type: object, properties: { tricks: { type: array, items: { type: string, nullable: true } } } }
    Note:
      oneOf:
        - type: string
        - $ref: "#/components/schemas/Note"
    Props:
      properties:
        user: { type: string }
        scopes: { type: array, items: { type: string } }
