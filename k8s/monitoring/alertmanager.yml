# Nobody is told until the receivers have a destination, such as `webhook_configs: [{url: …}]`.
# In an overlay, replace the secret billet-alertmanager with your copy of this file.
route:
  receiver: ticket
  group_by: [alertname]
  repeat_interval: 24h
  routes:
    - matchers: [severity = page]
      receiver: page
      repeat_interval: 1h
receivers:
  - name: page
  - name: ticket
