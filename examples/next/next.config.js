// Next reads this file before it reports anything.
process.env.NEXT_TELEMETRY_DISABLED = '1';

/** @type {import('next').NextConfig} */
export default {
  // Otherwise each build asks the registry about newer versions.
  experimental: { agentUpgrade: false },
  turbopack: { root: import.meta.dirname },
  // `npm run typecheck` checks the types, which keeps the build quick.
  typescript: { ignoreBuildErrors: true },
};
