import type { GetServerSideProps } from 'next';
import Link from 'next/link';
import { Page, SignOut } from '../page';
import { visitOf } from '../visit';

type Props = { name: string | null };

// Props are sent to the browser, so pick the fields: a whole user has a password hash.
export const getServerSideProps: GetServerSideProps<Props> = async ({ res }) => ({
  props: { name: visitOf(res).user?.name ?? null },
});

export default function Home({ name }: Props) {
  return (
    <Page title={name === null ? 'Not signed in' : `Signed in as ${name}`}>
      <p>
        <Link href="/account">Your account</Link>
      </p>
      {name === null ? <Link href="/login">Sign in</Link> : <SignOut />}
    </Page>
  );
}
