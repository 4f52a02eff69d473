groups:
  - name: muster
    rules:
      # An idle market closes no rounds, so the time since the last one proves nothing.
      - alert: MusterMarketStalled
        expr: max by (market) (muster_open_round_age_seconds) > 60
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Market {{ $labels.market }} has not closed its round for over a minute."
          description: A round waits for every shard. Check the matchers, and /readyz.

      - alert: MusterKafkaRefusing
        expr: max by (market, reason, subject) (muster_kafka_refusals) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Kafka keeps refusing market {{ $labels.market }} on {{ $labels.subject }} ({{ $labels.reason }})."
          description: Work is stalled. The log and /readyz give the remedy, and so does muster doctor.

      # Topics are checked once a minute, and a partition is briefly without a leader in any election.
      - alert: MusterTopicFault
        expr: max by (market, reason, subject) (muster_topic_faults) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "The topic {{ $labels.subject }} will stall or lose market {{ $labels.market }} ({{ $labels.reason }})."
          description: Run muster doctor, and change what it says before the market next restarts.

      # Only the process that holds a partition reports its lag.
      - alert: MusterRoleMissing
        expr: |
          label_replace(
            count by (market) (muster_build_info) unless count by (market) (muster_lag_records{role="router"}),
            "role", "router", "", "")
          or
          label_replace(
            count by (market) (muster_build_info) unless count by (market) (muster_lag_records{role="reconciler"}),
            "role", "reconciler", "", "")
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Market {{ $labels.market }} has no {{ $labels.role }} at work."
          description: Events are kept, and nothing is decided until one starts.

      - alert: MusterDown
        expr: absent(muster_build_info)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No muster process reports metrics.
          description: Check the processes, and that Prometheus can reach them.

      - alert: MusterLagging
        expr: sum by (market, role) (muster_lag_records) > 100000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.role }} of market {{ $labels.market }} is over 100,000 records behind."
          description: Decisions come late. muster_round_phase_seconds shows where the time goes.

      - alert: MusterRejectingEvents
        expr: |
          sum by (market, role) (rate(muster_rejections_total[5m]))
          > on (market, role) 0.01 * (
            sum by (market, role) (rate(muster_events_total[5m]))
            or 0 * sum by (market, role) (rate(muster_rejections_total[5m])))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.role }} of market {{ $labels.market }} rejects over 1% of events."
          description: The gateway's replies and the rejected topic give each reason.

      - alert: MusterRoleRestarting
        expr: sum by (market, role) (increase(muster_role_restarts_total[10m])) > 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.role }} of market {{ $labels.market }} keeps failing."
          description: Its log gives the cause of each restart.

      - alert: MusterWebhookLagging
        expr: max by (market, endpoint) (muster_webhook_lag_decisions) > 1000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Webhook {{ $labels.endpoint }} of market {{ $labels.market }} is over 1,000 decisions behind."
          description: The endpoint is slow or failing. Dispatch goes on.

      - alert: MusterDecisionsParked
        expr: max by (market, endpoint) (muster_parked_decisions) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Decisions of market {{ $labels.market }} are parked for webhook {{ $labels.endpoint }}."
          description: Some workers have not been told. Start with muster resend --list.
