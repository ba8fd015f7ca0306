// Run as a program: a worker guesses and resets through RateLimiterCluster, and prints the outcomes.
import cluster from 'node:cluster';
import { RateLimiterCluster, RateLimiterClusterMaster } from 'rate-limiter-flexible';

if (cluster.isPrimary) {
  new RateLimiterClusterMaster();
  cluster.fork();
} else {
  const { attempt, repeat, strategyOver } = await import('../password/support.js');
  const perName = new RateLimiterCluster({ keyPrefix: 'names', points: 2, duration: 900 });
  const strategy = strategyOver(undefined, { throttle: { perName } });
  const rounds = [];
  try {
    for (let count = 0; count < 3; count++) {
      rounds.push(await repeat(3, () => attempt(strategy, 'ada', 'wrong')));
      await strategy.resetThrottle('ada');
    }
  } finally {
    console.log(JSON.stringify(rounds));
    cluster.worker.disconnect();
  }
}
