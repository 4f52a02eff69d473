package gateway

import (
	"net/http"
	"slices"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// documentedRoutes parses and validates the document. It closes the schemas of
// replies, so that a field which the document lacks fails a test.
var documentedRoutes = sync.OnceValues(func() (routers.Router, error) {
	doc, err := openapi3.NewLoader().LoadFromData(openAPI)
	if err != nil {
		return nil, err
	}
	for _, schema := range doc.Components.Schemas {
		closeSchema(schema.Value)
	}
	return legacy.NewRouter(doc)
})

func closeSchema(s *openapi3.Schema) {
	if s.Items != nil {
		closeSchema(s.Items.Value)
	}
	for _, property := range s.Properties {
		s.AdditionalProperties.Has = new(false)
		closeSchema(property.Value)
	}
}

func checkAgainstOpenAPI(t *testing.T, request *http.Request, got reply) {
	t.Helper()
	router, err := documentedRoutes()
	if err != nil {
		t.Fatal(err)
	}
	route, _, err := router.FindRoute(request)
	if err != nil {
		return // TestOpenAPIListsTheRoutes sees to it that this is not one of the API's
	}
	input := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route},
		Status:                 got.status, Header: got.header,
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}
	if err := openapi3filter.ValidateResponse(t.Context(), input.SetBodyBytes(got.body)); err != nil {
		t.Errorf("%s %s gave %d, against the document: %.1000v", request.Method, request.URL.Path, got.status, err)
	}
}

func servedDocument(t *testing.T, r *rig) *openapi3.T {
	doc, err := openapi3.NewLoader().LoadFromData(r.get("/openapi.json").want(http.StatusOK).body)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestOpenAPIListsTheRoutes(t *testing.T) {
	var documented, served []string
	for path, item := range servedDocument(t, start(t, nil)).Paths.Map() {
		for method := range item.Operations() {
			documented = append(documented, method+" "+path)
		}
	}
	for _, r := range (&handler{Options: Options{Log: new(stream.Kafka)}}).routes() {
		served = append(served, r.method+" "+r.path)
	}
	slices.Sort(documented)
	if slices.Sort(served); !slices.Equal(documented, served) {
		t.Errorf("documented %v, served %v", documented, served)
	}
}
