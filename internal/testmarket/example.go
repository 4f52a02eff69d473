package testmarket

import (
	"context"
	"log"

	"github.com/muster-dispatch/muster/pipeline/embedded"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// ForExample stands in for 'muster up' in an Example, which has no testing.T. It
// starts a broker with a market that has made the decisions.
func ForExample(market string, decisions ...schemas.Decision) (brokers []string, stop func()) {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	servers, err := embedded.Start(embedded.Options{})
	check(err)
	ctx, topics, brokers := context.Background(), stream.TopicsOf(market), []string{servers.KafkaAddr()}
	kafka, err := stream.Dial(ctx, stream.Config{Brokers: brokers})
	check(err)
	defer kafka.Close()
	check(kafka.Ensure(ctx, publicTopics(topics)...))
	check(kafka.Append(ctx, topics.Assignments, recordsOf(decisions)))
	return brokers, func() { check(servers.Close()) }
}
