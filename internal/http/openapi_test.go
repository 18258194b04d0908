package http

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"thaw/internal/spaces"

	"github.com/danielgtaylor/huma/v2"
)

var update = flag.Bool("update", false, "rewrite docs/openapi.json")

func TestTheDocumentInTheRepoIsCurrent(t *testing.T) {
	t.Parallel()
	const file = "../../docs/openapi.json"
	served := serve(t, unready(), Config{}).must(t, 200, "GET /openapi.json", "").body
	if *update {
		if err := os.WriteFile(file, []byte(served), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if kept, err := os.ReadFile(file); err != nil || string(kept) != served {
		t.Errorf("docs/openapi.json is not what the server serves (%v); run: go test ./internal/http -run Current -update", err)
	}
}

// documented is an operation with its examples filled in.
type documented struct {
	*huma.Operation
	method, pattern, path, body string
}

// operationsOf lists a server's operations: those that create first, and those that delete last.
func operationsOf(t testing.TB, c client) []documented {
	t.Helper()
	spec := c.server.api.OpenAPI()
	patterns := slices.Sorted(maps.Keys(spec.Paths))
	var all []documented
	for _, method := range []string{"PUT", "POST", "PATCH", "GET", "DELETE"} {
		if method == "DELETE" {
			slices.Reverse(patterns) // a rating before its user
		}
		for _, pattern := range patterns {
			op := documented{Operation: operationAt(spec, method, pattern), method: method, pattern: pattern, path: pattern}
			if op.Operation == nil {
				continue
			}
			for _, param := range op.Parameters {
				if param.In == "path" {
					op.path = strings.Replace(op.path, "{"+param.Name+"}", fmt.Sprint(param.Example), 1)
				}
			}
			if op.RequestBody != nil {
				op.body = fmt.Sprintf("%s", op.RequestBody.Content[jsonType].Example)
			}
			all = append(all, op)
		}
	}
	return all
}

// contract is the fields that outside programs rely on, spelt out apart from the types that make them.
var contract = map[string]string{
	"createUser": "id neighbors.user_id neighbors.weight predictions.item_id predictions.rating predictions.predicted " +
		"recommendations.item_id recommendations.title recommendations.categories recommendations.score recommendations.predicted_rating",
	"recommend":      "user_id source items.item_id",
	"addRatings":     "predictions.predicted",
	"predictRatings": "predictions.item_id predictions.predicted",
	"listRatings":    "ratings.item_id ratings.rating ratings.rated_at next_cursor",
	"listNeighbors":  "neighbors.user_id",
	"askNewcomer":    "items.item_id",
	"getItem":        "title categories hidden",
	"getStats":       "users items ratings edges model scale.min scale.max scale.implicit",
	"compare": "model samples online.coefficients online.rnmse online.rmse online.ad_at_10 online.frequency_response.frequency " +
		"batch.frequency_response.response wknn.rnmse wknn.rmse mean.rnmse regret normalized_regret history",
}

// hasField follows a dotted path, through the first entry of any array on the way.
func hasField(value json.RawMessage, path string) bool {
	var entries []json.RawMessage
	if json.Unmarshal(value, &entries) == nil && len(entries) > 0 {
		value = entries[0]
	}
	var fields map[string]json.RawMessage
	name, rest, deeper := strings.Cut(path, ".")
	return json.Unmarshal(value, &fields) == nil && fields[name] != nil && (!deeper || hasField(fields[name], rest))
}

func TestEveryExampleWorksAndFitsTheDocument(t *testing.T) {
	underEachModel(t, smallSet, func(t *testing.T, c client) {
		fits := func(what string, schema *huma.Schema, text string) {
			var value any
			var result huma.ValidateResult
			err := json.Unmarshal([]byte(text), &value)
			huma.Validate(c.server.api.OpenAPI().Components.Schemas, schema, huma.NewPathBuffer(nil, 0), huma.ModeReadFromServer, value, &result)
			if err != nil || len(result.Errors) > 0 {
				t.Errorf("%s does not fit its schema: %v %v", what, err, result.Errors)
			}
		}
		operations := operationsOf(t, c)
		public := slices.DeleteFunc(guarded(t, c), func(route string) bool { return strings.Contains(route, spaces.CallPath) })
		if routes := len(public) + len([]string{healthPath, readyPath, specPath}); len(operations) != routes {
			t.Errorf("%d of %d routes are documented", len(operations), routes)
		}
		for _, op := range operations {
			got := c.call(t, op.method+" "+op.path, op.body)
			described := op.Responses[fmt.Sprint(got.status)]
			if described == nil || op.Summary == "" || op.Description == "" {
				t.Errorf("%s is not described, or its example got %d %s", got.request, got.status, cmp.Or(got.body, "and no body"))
				continue
			}
			if op.RequestBody != nil {
				fits(got.request, op.RequestBody.Content[jsonType].Schema, op.body)
			}
			if content := described.Content[jsonType]; content != nil {
				fits("the reply to "+got.request, content.Schema, got.body)
			}
			for field := range strings.FieldsSeq(contract[op.OperationID]) {
				if !hasField(json.RawMessage(got.body), field) {
					t.Errorf("the reply to %s lacks %s", got.request, field)
				}
			}
		}
	})
}
