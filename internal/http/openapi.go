package http

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
)

// The groups of routes, in the order that a reader meets them.
const (
	usersTag      = "Users"
	listsTag      = "Lists"
	ratingsTag    = "Ratings"
	eventsTag     = "Events"
	questionsTag  = "Questions"
	catalogueTag  = "Catalogue"
	adminTag      = "Admin"
	operationsTag = "Operations"
)

func newSpec() *huma.OpenAPI {
	schemas := huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer)
	schemas.RegisterTypeAlias(reflect.TypeFor[huma.ErrorModel](), reflect.TypeFor[problem]())
	return &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{
			Title:   "Thaw",
			Version: "1.0.0",
			Description: "Recommendations for users who have only just arrived. Ids are text of 1 to 255 bytes, kept " +
				"exactly; a JSON integer is taken as its digits. Errors are RFC 9457 problems that name the field " +
				"and the cause. A request with an unknown field is refused; replies may gain fields. Any request may name a space in " +
				"the header Thaw-Space. The examples work on `thaw demo`.",
			License: &huma.License{Name: "MIT", Identifier: "MIT"},
		},
		Tags: []*huma.Tag{
			{Name: usersTag, Description: "Onboarding, attributes, merging and erasure."},
			{Name: listsTag, Description: "Recommendations for users and visitors."},
			{Name: ratingsTag, Description: "What a user thinks of items, and would think."},
			{Name: eventsTag, Description: "Views, carts, purchases and the like."},
			{Name: questionsTag, Description: "Which items to ask about."},
			{Name: catalogueTag, Description: "The items."},
			{Name: adminTag, Description: "The state of the model."},
			{Name: operationsTag, Description: "Probes and metrics."},
		},
		Components: &huma.Components{
			Schemas: schemas,
			SecuritySchemes: map[string]*huma.SecurityScheme{
				"apiKey":   {Type: "http", Scheme: "bearer", Description: "One of THAW_API_KEY. A server with no keys needs none."},
				"adminKey": {Type: "http", Scheme: "bearer", Description: "One of THAW_ADMIN_KEY. It works on every route."},
			},
		},
	}
}

func (r route) operation() huma.Operation {
	op := huma.Operation{
		OperationID: r.id, Method: r.method, Path: r.path,
		Tags: []string{r.tag}, Summary: r.summary, Description: r.description,
	}
	switch accessOf(r.path) {
	case dataAccess:
		op.Security = []map[string][]string{{"apiKey": {}}, {"adminKey": {}}}
	case adminAccess:
		op.Security = []map[string][]string{{"adminKey": {}}}
	}
	return op
}

func operationAt(spec *huma.OpenAPI, method, path string) *huma.Operation {
	at := spec.Paths[path]
	return map[string]*huma.Operation{
		http.MethodGet: at.Get, http.MethodPost: at.Post, http.MethodPut: at.Put, http.MethodPatch: at.Patch, http.MethodDelete: at.Delete,
	}[method]
}

func requestBody(spec *huma.OpenAPI, body reflect.Type, example string) *huma.RequestBody {
	return &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		jsonType: {Schema: spec.Components.Schemas.Schema(body, true, ""), Example: json.RawMessage(example)},
	}}
}

// document adds to an operation what huma could not read from its types. Thaw-Space is left to the API's description,
// since a first parameter would change the signatures of clients that are generated for the routes that write.
func (r route) document(spec *huma.OpenAPI, op *huma.Operation) {
	if !r.writes { // a write catches up with the log anyway
		op.Parameters = append(op.Parameters, &huma.Param{
			Name: positionHeader, In: "header", Schema: &huma.Schema{Type: huma.TypeString},
			Description: "As a write replied with. The server catches up to that write before it answers.",
		})
	}
	for _, param := range op.Parameters {
		param.Schema.Description, param.Schema.Nullable = "", false
		if examples := param.Schema.Examples; len(examples) > 0 {
			param.Example, param.Schema.Examples = examples[0], nil // where readers look for it
		}
	}
	for _, response := range op.Responses {
		if header := response.Headers[positionHeader]; header != nil {
			header.Description = "Send it back on a later request to have any replica answer with this write in view."
		}
	}
	if r.creates {
		created := *op.Responses["200"]
		created.Description = "Created"
		op.Responses["201"] = &created
		op.Responses["200"].Description = "It was there already"
	}
	describeProblems(spec, op)
}

// describeProblems gives all errors as one response, so that a generated client has one field to look in.
func describeProblems(spec *huma.OpenAPI, op *huma.Operation) {
	op.Responses["default"] = &huma.Response{
		Description: "A problem. 400 or 422: bad input. 401 or 403: no key, or the wrong one. 404: no such user, item, " +
			"rating or space. 409: the id is taken. 413: too large. 429 or 503: send it again after Retry-After seconds.",
		Content: map[string]*huma.MediaType{
			problemType: {Schema: spec.Components.Schemas.Schema(reflect.TypeFor[problem](), true, "")},
		},
	}
}

// finishSpec corrects two of huma's defaults, and encodes the document. No array is ever null, and no
// object is closed to the fields of a later version.
func finishSpec(spec *huma.OpenAPI) ([]byte, error) {
	for _, schema := range spec.Components.Schemas.Map() {
		for _, property := range schema.Properties {
			property.Nullable = property.Nullable && property.Type != huma.TypeArray
		}
		schema.AdditionalProperties = nil
	}
	data, err := json.MarshalIndent(spec, "", "  ")
	if err != nil {
		return nil, fmt.Errorf("encoding the OpenAPI document: %w", err)
	}
	return append(data, '\n'), nil
}
