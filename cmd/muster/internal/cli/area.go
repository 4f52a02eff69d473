package cli

import (
	"context"
	"time"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/producers/gateway"
)

// followArea keeps the gateway's service area the market's until ctx ends, so
// that after 'muster set' it does not reject what the market would take.
func followArea(ctx context.Context, m *pipeline.Market, server *gateway.Server) error {
	for watch := m.WatchSettings(); sleep(ctx, time.Second) == nil; {
		if settings, err := watch.Latest(ctx); err == nil { // /readyz reports a Kafka that is away
			server.SetArea(settings.Area)
		}
	}
	return nil
}
