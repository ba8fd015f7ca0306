import type { GetServerSideProps } from 'next';
import { Page, SignOut } from '../page';
import { visitOf } from '../visit';

type Props = { id: string; name: string };

// A <Link> fetches these props from /_next/data/, where the guard on /account does not run.
export const getServerSideProps: GetServerSideProps<Props> = async ({ res }) => {
  const { user } = visitOf(res);
  return user
    ? { props: { id: user.id, name: user.name } }
    : { redirect: { destination: '/login?returnTo=/account', permanent: false } };
};

export default function Account({ id, name }: Props) {
  return (
    <Page title={`Account of ${name}`}>
      <p>Your ID is {id}.</p>
      <SignOut />
    </Page>
  );
}
