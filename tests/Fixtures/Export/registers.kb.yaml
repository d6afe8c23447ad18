variables: { request: bool, level: -1..2 }
agents:
  keeper:
    observes: [request, level]
    controls: { grant: bool, tone: [low, mid, high], echo: -1..2 }
next: { request: any, level: any }
