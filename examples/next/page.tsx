import Head from 'next/head';
import type { ReactNode } from 'react';

export function Page({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main>
      <Head>
        <title>{title}</title>
      </Head>
      <h1>{title}</h1>
      {children}
    </main>
  );
}

export function SignOut() {
  return (
    <form method="post" action="/logout">
      <button>Sign out</button>
    </form>
  );
}
