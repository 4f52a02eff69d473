//go:build real

package system

import (
	"encoding/json"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
)

// The registry is a stand-in. The serializer and the deserializer that use it are confluent-kafka's own.
func TestEveryConsumerReadsEveryDecisionFormat(t *testing.T) {
	for _, format := range []string{"avro", "confluent", "json"} {
		t.Run(format, func(t *testing.T) {
			m := &liveMarket{Servers: testservers.Start(t), t: t}
			registry, webhook := testmarket.StartRegistry(t), testmarket.StartWebhook(t, nil)
			market := []string{"--kafka", m.Kafka, "--market", m.Market}
			withRegistry := append([]string{"--schema-registry", registry.URL}, market...)
			p := up(t, append(withRegistry, "--redis", m.Redis, "--round", "100ms", "--decision-format", format,
				"--webhook", webhook.URL, "--webhook-secret", testmarket.Secret)...)
			worker, task := m.pair("boiler")
			m.python(worker+task, "send-registered", registry.URL)

			var d struct {
				ID, Type, Task string
				Utility        float64
				Crew           []struct{ Worker string }
			}
			must(t, json.Unmarshal([]byte(m.python("", "read", "1", format, registry.URL)), &d))
			if d.Type != "assigned" || d.Task != "boiler" || d.Utility != 100 || d.Crew[0].Worker != "boiler" {
				t.Fatalf("Python read %+v", d)
			}

			printed := strings.TrimSpace(run(t, "", append([]string{binary, "tail", "--from-start", "--idle", "1s"}, market...)...))
			if _, page := p.request(t.Context(), http.MethodGet, "/v1/decisions", ""); !strings.Contains(printed, d.ID) || !strings.Contains(page, printed) {
				t.Errorf("tail printed %.200s, and the gateway gave %.200s", printed, page)
			}
			testservers.Await(t, "the webhook is called", func() bool { return len(webhook.Taken()) > 0 })
			if got := webhook.Taken()[0].AppendJSON(nil); string(got) != printed {
				t.Errorf("the webhook got %.200s", got)
			}
			archive := filepath.Join(t.TempDir(), "market.avro")
			run(t, "", append([]string{binary, "audit"}, withRegistry...)...)
			run(t, "", append([]string{binary, "archive", "--out", archive}, withRegistry...)...)
			run(t, "", binary, "audit", "--archive", archive)
		})
	}
}
