package subscriber_test

import (
	"context"
	"fmt"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/schemas"
)

func Example() {
	// Use your own brokers, such as []string{"127.0.0.1:9092"}.
	brokers, stop := testmarket.ForExample("berlin", testmarket.Assigned(0, "t1", "w1", "w2"), testmarket.Revoked(1, "t1", "w1", "w2"))
	defer stop()

	ctx := context.Background()
	decisions, err := subscriber.Dial(ctx, brokers, "berlin")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer decisions.Close()

	var start subscriber.Cursor // or subscriber.ParseCursor of what you stored last time
	for message, err := range decisions.Follow(ctx, start) {
		if err != nil {
			fmt.Println(err)
			continue // Follow tries again
		}
		d := message.Decision
		for _, member := range d.Crew {
			fmt.Println(member.Worker, "starts", d.Task, "at", d.Start, "for", member.Pay.Float())
		}
		// Store message.Cursor.String() here, together with what you did.
		if d.Type == schemas.Revoked {
			fmt.Println(d.Task, "is off, which frees", d.Workers)
			break
		}
	}

	// Output:
	// w1 starts t1 at 2026-01-05T08:01:00.000Z for 1
	// w2 starts t1 at 2026-01-05T08:01:00.000Z for 1
	// t1 is off, which frees [w1 w2]
}
